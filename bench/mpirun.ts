// The options that keep Open MPI on this machine, for the benchmarks and the tests.

export const ON_THIS_MACHINE = [
  ...["--allow-run-as-root", "--bind-to", "none"],
  ...["--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"],
];
