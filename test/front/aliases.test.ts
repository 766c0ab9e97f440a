import test from "ava";
import { Repository } from "../support/repository.ts";

const source = `package p
import "os"
type ID = int
type Names = []string
type Pair[T any] = struct{ a, b T }
type record struct{ id ID }
var global ID
func find(id ID, all []ID) ID { return "" }
func use(r *record, mode os.FileMode, byName map[string]*ID) {
  var text string = global
  var names Names = 1
  copied := r.id
  text = copied
  global = text
  text = find(text, names)
  text = byName[""]
  text = Names{}
  text = Pair[int]{}
  _ = text + ID(len(text))
  _ = mode[0]
}
`;

test("messages name an alias as it was written, as gc's do", async (t) => {
  const repository = new Repository(t, { "p.go": source });
  const lines = ({ stderr }) => stderr.trim().split("\n").slice(1).sort();
  const expected = lines(await repository.go("build", "-gcflags=-e"));
  t.is(expected.length, 13);
  t.deepEqual(lines(await repository.simmer("build", "-gcflags=-e")), expected);
});
