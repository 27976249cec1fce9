using System.Globalization;
using System.Runtime.InteropServices;
using Cbo.Node.Commands;
using Cbo.Node.Running;
using Cbo.Node.Terminal;
using Cbo.Solving;

// The arguments are only glanced at, since parsing them is part of the time to be used. A wrong guess costs a moment.
if (args is ["solve" or "verify" or "pipe", ..] && !args.Contains("--cluster"))
    WarmUp.Start(args.Contains("paper") ? MethodKind.Paper : MethodKind.Adaptive, verifies: !args.Contains("--no-verify"));

// Not InvariantGlobalization, since a plug-in may ask for a culture.
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.DefaultThreadCurrentUICulture = CultureInfo.InvariantCulture;

var shell = Shell.OfThisProcess();

// Standard output is for results alone, whatever a library may want to say.
Console.SetOut(shell.Error);

AppDomain.CurrentDomain.UnhandledException += (_, crash) =>
{
    var failure = Failure.Of((Exception)crash.ExceptionObject, shell);
    shell.Say(failure.Message);
    Environment.Exit((int)failure.Exit);
};

using var interruption = new CancellationTokenSource();
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
return (int)await CommandLine.RunAsync(args, shell, interruption.Token);

// The first signal asks for a clean stop. A second one ends the process at once, which stored runs survive too.
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !interruption.IsCancellationRequested;
    _ = interruption.CancelAsync();
}
