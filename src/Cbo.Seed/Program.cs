using System.Globalization;
using System.Runtime.InteropServices;
using Cbo.Seed;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.DefaultThreadCurrentUICulture = CultureInfo.InvariantCulture;

using var stop = new CancellationTokenSource();
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return await new SeedCommand(Console.Out, Console.Error, Environment.GetEnvironmentVariable).RunAsync(args, stop.Token);

// The first signal leaves the cluster in good order. A second one ends the process at once.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = !stop.IsCancellationRequested;
    _ = stop.CancelAsync();
}
