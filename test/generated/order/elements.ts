// The element types of a World: one of each kind that gc boxes, hashes or compares in a way of its own.

export interface Element {
  type: string;
  /** The literal for a number from 0 to 3. `E` is the type. */
  value: (number: number) => string;
}

const plain = (number: number) => String(number + 1);
const text = (number: number) => JSON.stringify("e".repeat(number + 1));
const fields = (make: (number: number) => string) => (number: number) => `E{${make(number)}}`;
const numbers = "int8 uint8 int16 uint16 int32 uint32 int uint64 uintptr float32 float64 complex64 complex128";

export const elements: Element[] = [
  ...numbers.split(" ").map((type) => ({ type, value: plain })),
  { type: "bool", value: (number) => String(number % 3 === 0) },
  { type: "string", value: text },
  { type: "string", value: text },
  { type: "*int", value: () => "new(int)" },
  { type: "unsafe.Pointer", value: () => "unsafe.Pointer(new(int))" },
  { type: "chan string", value: () => "make(chan string)" },
  { type: "any", value: (number) => [`"e"`, "7.5", "[2]int8{1}", "int8(8)"][number] },
  { type: "interface{ Get(int) bool }", value: (number) => `Pair[bool]{true, ${number}}` },
  { type: "struct{}", value: () => "E{}" },
  { type: "struct{ a int }", value: fields(plain) },
  { type: "struct{ a, b int32 }", value: fields((number) => `1, ${number}`) },
  { type: "struct{ a, b int }", value: fields((number) => `1, ${number}`) },
  { type: "struct{ a, b, c, d, e int8 }", value: fields((number) => `e: ${number + 1}`) },
  { type: "struct{ s string }", value: fields(text) },
  { type: "struct{ p *int }", value: () => "E{new(int)}" },
  { type: "struct{ a int8; s string; f float64 }", value: fields((number) => `s: ${text(number)}`) },
  { type: "struct{ a [3]int; s string }", value: fields((number) => `s: ${text(number)}`) },
  { type: "[1]int", value: fields(plain) },
  { type: "[1]string", value: fields(text) },
  { type: "[4]byte", value: fields(plain) },
  { type: "[8]byte", value: fields(plain) },
  { type: "[3]int", value: fields(plain) },
  { type: "[20]string", value: fields(text) },
];
