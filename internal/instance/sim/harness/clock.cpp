// Clocks the bench under Verilator, at 200 MHz.
int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    context.traceEverOn(true);
    context.threads(1);
    // What reset leaves alone starts as garbage, the same on every run.
    context.randReset(2);
    context.randSeed(1);

    Vbench bench{&context};
    for (bench.clk = 0; !context.gotFinish(); bench.clk = !bench.clk) {
        bench.eval();
        context.timeInc(25);
    }
    bench.final();
}
