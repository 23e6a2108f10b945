using System.Runtime.InteropServices;
using Fwi.Cli;

// The first Ctrl-C or termination request cancels the work, which then saves what it has. A second one ends the
// process.
using var interrupt = new CancellationTokenSource();
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Cancel);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Cancel);

// Math.NET takes a native provider, such as MKL, if the tool was built with its package.
MathNet.Numerics.Control.TryUseNative();
return Tool.Run(args, new Terminal(Console.Out, Console.Error, live: !Console.IsErrorRedirected), interrupt.Token);

void Cancel(PosixSignalContext context)
{
    context.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
}
