using Cbo.Formulas.Graphs;
using Cbo.Kkt;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;

namespace Cbo.Verification;

/// <summary>The game at a profile with every variable shifted by <paramref name="Size"/> times its reach.</summary>
internal sealed record ShiftedGame(double Size, Lazy<EvaluatedProfile> Evaluated);

/// <summary>A profile under examination, with what all players need to judge it. Safe to share between threads.</summary>
internal sealed class CheckRound : IStatelessRound
{
    /// <summary>
    /// How far a constraint may be broken, unless its own numbers are smaller than 1 or too large for that many digits.
    /// </summary>
    private const double Feasibility = 1e-6;

    private const int ShiftDirections = 3;
    private static readonly double[] ShiftSizes = [1e-6, -1e-6, 1, -1];

    private readonly Verifier _verifier;
    private readonly Lazy<Interval[]?> _enclosures;

    public CheckRound(Verifier verifier, double[] profile, NoiseKey key, bool searches)
    {
        var (game, domains) = (verifier.Game, verifier.Domains);
        (_verifier, Profile, Key, Searches, Evaluated) = (verifier, profile, key, searches, game.At(profile));
        _enclosures = new(() => game is IGameStructure { Tape: { IsFaithful: true } tape } ? tape.Enclose(profile) : null);
        Shifts = [.. Enumerable.Range(0, ShiftDirections).Select(direction =>
            ShiftSizes.Select(size => new ShiftedGame(Math.Abs(size), new(() => game.At(Shift(direction, size))))).ToArray())];

        double[] Shift(int direction, double size)
        {
            var random = new RandomSequence(key.With(-1 - direction));
            return [.. profile.Select((value, k) =>
            {
                var step = size * domains[k].Reach(value) * (0.75 + (random.Signed() / 4)) * (random.Uniform() < 0.5 ? 1 : -1);
                return domains[k].Clamp(domains[k].Reflect(value, step));
            })];
        }
    }

    /// <inheritdoc cref="Verifier.Conditions"/>
    public KktSystem? Conditions => _verifier.Conditions;

    public double[] Profile { get; }

    public EvaluatedProfile Evaluated { get; }

    /// <summary>Ranges that hold the tape's exact values at the profile, or null if no proof may rest on the tape.</summary>
    public Interval[]? Enclosures => _enclosures.Value;

    public NoiseKey Key { get; }

    /// <summary>False when only the objectives are wanted.</summary>
    public bool Searches { get; }

    /// <summary>The unknowns of the joint conditions, if the profile came from solving them. Otherwise empty.</summary>
    public double[] KktPoint { get; init; } = [];

    /// <summary>
    /// For each of a few directions, a small and a large shift either way. Each is worked out only if it is needed.
    /// </summary>
    public ShiftedGame[][] Shifts { get; }

    public double[] Play(int part, CancellationToken cancellation)
    {
        var partition = _verifier.Partition;
        var report = new double[partition.ReportLength(part, CheckReport.Scalars)];
        for (var (player, end) = partition.PlayersOf(part); player < end; player++)
        {
            var record = report.AsSpan(partition.RecordInPart(player, CheckReport.Scalars));
            _verifier.Play(this, player, new CheckReport(record), cancellation);
        }

        return report;
    }

    public ReadOnlySpan<Domain> DomainsOf(int player) => _verifier.Domains.AsSpan(_verifier.Partition.VariablesOf(player));

    /// <summary>By how much the profile breaks the constraint, or zero if it meets it within the tolerance.</summary>
    public double Violation(int constraint, CancellationToken cancellation)
    {
        var (excess, right) = Evaluated.ValueOf(constraint, cancellation);
        var violation = _verifier.Game.Constraints[constraint].IsEquality ? Math.Abs(excess) : excess;
        if (double.IsNaN(violation))
            return double.PositiveInfinity;
        if (violation <= 1e-10 * Math.Abs(right))
            return 0;

        var size = Math.Abs(right);
        foreach (var shift in Shifts.SelectMany(shifts => shifts).Where(shift => shift.Size == 1 && size < 1))
            size = double.MaxNumber(size, Math.Abs(shift.Evaluated.Value.ValueOf(constraint, cancellation).Excess - excess));
        return violation <= Feasibility * Math.Min(1, size) ? 0 : violation;
    }
}
