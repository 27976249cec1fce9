using System.Globalization;
using Cbo.Solving;

namespace Cbo.Model;

/// <summary>
/// One of <see cref="SolverSettings"/> as text. Flags, a game file's <c>[solver]</c> table and stored runs all go
/// through here, so they agree on names, ranges and messages.
/// </summary>
/// <param name="Method">The only method that reads it, or null for both.</param>
internal sealed record SolverSetting(
    string Name,
    string Description,
    string Expects,
    MethodKind? Method,
    Func<SolverSettings, string?> Read,
    Func<SolverSettings, string, SolverSettings?> TryWrite)
{
    private const long MaxParticles = 10_000_000_000;
    private const long MaxSteps = 1_000_000_000_000;
    private const long MaxEvaluations = 1_000_000_000_000;
    private const int MaxEquilibria = 1000;

    public static IReadOnlyList<SolverSetting> All { get; } =
    [
        Choice("method", "The method.", null, s => s.Method, (s, v) => s with { Method = v }),
        new("seed", "Seeds all noise.", "a whole number from 0 to 18446744073709551615", null,
            s => Text(s.Seed),
            (s, text) => ulong.TryParse(text, CultureInfo.InvariantCulture, out var v) ? s with { Seed = v } : null),
        Switch("verify", "Whether the answer is checked, by a proof or else by a global search.",
            s => s.Verify, (s, v) => s with { Verify = v }),
        Switch("prove", "Whether proofs get a far larger budget.", s => s.Prove, (s, v) => s with { Prove = v }),
        Positive("tolerance", "The regret allowed, as a share of what the player has at stake.", null,
            s => s.Tolerance, (s, v) => s with { Tolerance = v }),
        Positive("time-limit", "Seconds after which the search ends with the best so far.", null,
            s => s.TimeLimitSeconds, (s, v) => s with { TimeLimitSeconds = v }),
        Whole("equilibria", "List up to this many distinct equilibria.", MethodKind.Adaptive, MaxEquilibria,
            s => s.Equilibria, (s, v) => s with { Equilibria = (int)v }),
        Switch("mixed", "Whether players may randomize.", s => s.Mixed, (s, v) => s with { Mixed = v }),
        Whole("evaluations", "Ask your own code for at most this many profiles or moves.", null, MaxEvaluations,
            s => s.Evaluations, (s, v) => s with { Evaluations = v }),
        Whole("particles", "Particles in each player's swarm.", MethodKind.Paper, MaxParticles,
            s => s.Particles, (s, v) => s with { Particles = v }),
        Whole("steps", "Time steps.", MethodKind.Paper, MaxSteps, s => s.Steps, (s, v) => s with { Steps = v }),
        Positive("dt", "The length of a time step.", MethodKind.Paper, s => s.Dt, (s, v) => s with { Dt = v }),
        Positive("lambda", "The drift towards the consensus point.", MethodKind.Paper,
            s => s.Lambda, (s, v) => s with { Lambda = v }),
        Number("sigma", "The strength of the noise.", "a number, 0 or more", MethodKind.Paper, v => v >= 0,
            s => s.Sigma, (s, v) => s with { Sigma = v }),
        Positive("alpha", "How sharply the weights favour low costs.", MethodKind.Paper,
            s => s.Alpha, (s, v) => s with { Alpha = v }),
        Choice("noise", "The shape of the noise.", MethodKind.Paper, s => s.Noise, (s, v) => s with { Noise = v }),
    ];

    public static SolverSetting? Find(string name) => All.FirstOrDefault(setting => setting.Name == name);

    /// <summary>For settings that were made in code, and so never passed through <see cref="Write"/>.</summary>
    public static void Check(SolverSettings settings)
    {
        foreach (var setting in All)
        {
            if (setting.Read(settings) is { } text)
                setting.Write(settings, text);
        }
    }

    /// <exception cref="BadInputException">The text is not a value of this setting.</exception>
    public SolverSettings Write(SolverSettings settings, string text, SourcePlace? place = null) =>
        TryWrite(settings, text.Trim()) ?? throw new BadInputException($"{Name} must be {Expects}, not '{text}'.", place);

    private static SolverSetting Switch(
        string name, string description, Func<SolverSettings, bool> get, Func<SolverSettings, bool, SolverSettings> set) =>
        new(name, description, "true or false", null, s => get(s) ? "true" : "false",
            (s, text) => bool.TryParse(text, out var v) ? set(s, v) : null);

    private static SolverSetting Choice<T>(
        string name, string description, MethodKind? method, Func<SolverSettings, T> get,
        Func<SolverSettings, T, SolverSettings> set)
        where T : struct, Enum
    {
        static string Word(T choice) => choice.ToString().ToLowerInvariant();
        var choices = Enum.GetValues<T>().ToDictionary(Word, StringComparer.OrdinalIgnoreCase);
        return new(name, description, string.Join(" or ", choices.Keys), method, s => Word(get(s)),
            (s, text) => choices.TryGetValue(text, out var choice) ? set(s, choice) : null);
    }

    private static SolverSetting Whole(
        string name, string description, MethodKind? method, long max,
        Func<SolverSettings, long?> get, Func<SolverSettings, long, SolverSettings> set) =>
        Number(name, description, $"a whole number from 1 to {Text(max)}", method,
            v => double.IsInteger(v) && v >= 1 && v <= max, s => get(s), (s, v) => set(s, (long)v));

    private static SolverSetting Positive(
        string name, string description, MethodKind? method,
        Func<SolverSettings, double?> get, Func<SolverSettings, double, SolverSettings> set) =>
        Number(name, description, "a number above 0", method, v => v > 0, get, set);

    private static SolverSetting Number(
        string name, string description, string expects, MethodKind? method, Func<double, bool> allows,
        Func<SolverSettings, double?> get, Func<SolverSettings, double, SolverSettings> set) =>
        new(name, description, expects, method, s => get(s) is { } value ? Text(value) : null,
            (s, text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var v)
                && double.IsFinite(v) && allows(v) ? set(s, v) : null);

    private static string Text(IFormattable value) => value.ToString(null, CultureInfo.InvariantCulture);
}
