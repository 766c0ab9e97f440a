import test from "ava";
import { processorQuota, usableProcessors } from "../../host/processors.ts";
import { Repository } from "../support/repository.ts";

test("the quota is the tightest of the control groups, in either version", (t) => {
  const quota = (files) => processorQuota(new Repository(t, files).folder);
  const unified = { "proc/self/cgroup": "0::/pods/one\n", "sys/fs/cgroup/pods/one/cpu.max": "max 100000\n" };
  t.is(quota(unified), Number.POSITIVE_INFINITY);
  t.is(quota({ ...unified, "sys/fs/cgroup/pods/cpu.max": "250000 100000\n" }), 2.5);
  const separate = (microseconds) => ({
    "proc/self/cgroup": "5:memory:/docker/a\n4:cpu,cpuacct:/docker/a\n",
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": `${microseconds}\n`,
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
  });
  t.deepEqual([quota(separate(300000)), quota(separate(-1))], [3, Number.POSITIVE_INFINITY]);
});

test("GOMAXPROCS decides, if it is a positive number", (t) => {
  t.is(usableProcessors({ GOMAXPROCS: "77" }), 77);
  t.is(usableProcessors({ GOMAXPROCS: "-1" }), usableProcessors({}));
});
