using System.Globalization;
using System.Text.RegularExpressions;
using Cbo.Actors.Hosting;
using Cbo.Actors.Runs;
using Cbo.Games;

namespace Cbo.Node.Running;

/// <summary>A store, and the threads and code that compute its runs in this process.</summary>
internal sealed record LocalStore(StoreAddress Address, int Threads, LocalCode Code, string[] CodeFlags) : IRunLocation
{
    public IEnumerable<string> Flags => Address.Flags;

    public IEnumerable<string> ComputeFlags =>
        Threads == Environment.ProcessorCount
            ? CodeFlags
            : ["--threads", Threads.ToString(CultureInfo.InvariantCulture), .. CodeFlags];

    public EmbeddedOptions Options => new(Address.Text, Threads) { Node = new() { Code = Code } };

    public IRunner Runner(string? name) => new EmbeddedRunner(this, name);

    public Task<IRuns> OpenAsync(CancellationToken cancellation) => EmbeddedRuns.OpenAsync(Options, cancellation);
}

internal enum StoreOrigin
{
    Default,
    Flag,
    Environment,
}

/// <summary>A file's path or a database's address. It never prints its password.</summary>
internal sealed partial record StoreAddress(string Text, StoreOrigin Origin)
{
    public const string DefaultPath = ".cbo/runs.db";

    /// <summary>What a later command needs in order to find this store. A secret in the environment stays there.</summary>
    public IEnumerable<string> Flags =>
        Origin == StoreOrigin.Default || (Origin == StoreOrigin.Environment && ToString() != Text) ? [] : ["--store", ToString()];

    public static string WithoutPassword(string text) => Password().Replace(text, "PASSWORD");

    public override string ToString() => WithoutPassword(Text);

    // In an address's user part, in its query, or in a connection string.
    [GeneratedRegex(
        @"(?<=://[^:/]*:).*(?=@)|(?<=://.*[?&]password=)[^&]*|(?<=(^|[;\s])(password|pwd)\s*=).*", RegexOptions.IgnoreCase)]
    private static partial Regex Password();
}
