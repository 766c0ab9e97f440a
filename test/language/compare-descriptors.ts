// `npm run compare-descriptors [FILES]`: compares descriptors with gc's, for files of 400 generated types each.

import { Workshop } from "../support/workshop.ts";
import { compareDescriptors } from "./descriptors.ts";

const workshop = await Workshop.open();
let [total, wrong] = [0, 0];
try {
  for (let seed = 0; seed < Number(process.argv[2] ?? 10); seed++) {
    const { compared, differences } = await compareDescriptors(workshop, seed, 400);
    for (const difference of differences) console.log(difference);
    total += compared;
    wrong += differences.length;
  }
} finally {
  workshop.close();
}
console.log(`${total - wrong} of ${total} descriptors equal gc's`);
process.exitCode = wrong === 0 ? 0 : 1;
