using Cbo.Verification;

namespace Cbo.Mixed;

/// <summary>A player's report on a profile of mixtures, and the range of payoffs against which its regret was measured.</summary>
internal sealed record PlayerOutcome(double[] Numbers)
{
    private const int Header = 2;

    public PlayerOutcome(int dimension)
        : this(new double[Header + CheckReport.Scalars + dimension])
    {
    }

    public double Range { get => Numbers[0]; set => Numbers[0] = value; }

    /// <summary>The part of the regret that rounding could explain.</summary>
    public double Rounding { get => Numbers[1]; set => Numbers[1] = value; }

    public CheckReport Report => new(Numbers.AsSpan(Header));

    public double[] ReportNumbers => Numbers[Header..];

    /// <summary>The regret as a share of the range, or 0 if it is only rounding.</summary>
    public double Share => Report.Outcome > CheckOutcome.WouldMove ? double.PositiveInfinity
        : Report.Regret <= Rounding ? 0
        : Report.Regret / Range;
}

/// <summary>A profile of mixtures, and what the players made of it.</summary>
/// <param name="Outcomes">Empty if they have not seen it yet.</param>
internal sealed record Assessment(Mixture[] Mixtures, PlayerOutcome[] Outcomes)
{
    /// <summary>The largest regret, as a share of its player's range.</summary>
    public double Share => Outcomes.Select(outcome => outcome.Share).DefaultIfEmpty(double.PositiveInfinity).Max();

    public double Regret => Outcomes.Max(outcome => outcome.Report.Regret);

    public bool Passes => Outcomes.Length > 0 && Outcomes.All(outcome => outcome.Report.Outcome == CheckOutcome.NoGain);

    public static Assessment Unknown(Mixture[] mixtures) => new(mixtures, []);

    public static Assessment[] AllOf(MixedRequest request, MixedReport report) =>
    [
        .. request.Profiles.Zip(report.Outcomes, (mixtures, outcomes) =>
            new Assessment(Array.ConvertAll(mixtures, own => own.Support), outcomes)),
    ];
}
