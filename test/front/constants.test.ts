import test from "ava";
import fc from "fast-check";
import { toFloat32, toFloat64 } from "../../compiler/constant/value.ts";
import { checkValid, errorsOf } from "./check.ts";

const evaluate = (expression) => checkValid(`const c = ${expression}`).pkg.lookup("c").value;

test("integers are numbers while they are safe, and bigints beyond", (t) => {
  t.is(evaluate("1<<53 - 1"), 2 ** 53 - 1);
  t.is(evaluate("9007199254740991 + 2"), 2n ** 53n + 1n);
  t.is(evaluate("1 << 200 >> 198"), 4);
  t.is(evaluate("-7 / 2"), -3);
  t.is(evaluate("-7 % 2"), -1);
  t.is(evaluate("0 * -1"), 0);
  t.is(evaluate("^uint8(1)"), 254);
  t.is(evaluate("0x_ff + 0o17 + 017 + 0b11 + 'a'"), 255 + 15 + 15 + 3 + 97);
});

test("floats are exact until they get a type", (t) => {
  t.true(evaluate("0.1 + 0.2 == 0.3"));
  t.false(evaluate("float64(0.1) + float64(0.2) == 0.3"));
  t.is(evaluate("int(1e1000 / 1e998)"), 100);
  t.is(toFloat64(evaluate("1e100000 / 1e99999")), 10);
  t.true(evaluate("(1 + 2i) / (3 - 4i) == -0.2 + 0.4i"));
});

test("a float32 is rounded once, not by way of a float64", (t) => {
  t.is(toFloat32(evaluate("1 + 0x1p-24 + 0x1p-60")), 1 + 2 ** -23);
  t.is(toFloat32(evaluate("1 + 0x1p-24")), 1);
  t.is(toFloat32(evaluate("0x1.8p-150")), 2 ** -149);
  t.is(toFloat64(evaluate("0x1p-1075")), 0);
  t.regex(errorsOf("const c float32 = 0x1.ffffffp127")[0], /overflows/);
});

test("decimal literals round as the engine's own parser does", (t) => {
  const literals = fc.tuple(fc.bigInt(1n, 10n ** 25n), fc.integer({ min: -350, max: 280 }));
  const property = fc.property(literals, ([digits, exponent]) => {
    t.is(toFloat64(evaluate(`${digits}e${exponent}`)), Number(`${digits}e${exponent}`));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("strings hold bytes", (t) => {
  t.is(evaluate('"é\\u00e9\\xe9\\351" + `\\n` + string(rune(-1))'), "\xc3\xa9\xc3\xa9\xe9\xe9\\n\xef\xbf\xbd");
});
