using Cbo.Solving;

namespace Cbo.Sweeps;

/// <summary>The numbers are stored.</summary>
internal enum CellStatus : byte
{
    Equilibrium = 0,
    Unverified = 1,
    NotFound = 2,
    Diverged = 3,

    /// <summary>Where <c>cbo solve</c> would fail while running.</summary>
    Failed = 4,

    /// <summary>Where <c>cbo solve</c> would refuse the values.</summary>
    Invalid = 5,

    Estimated = 6,
}

/// <summary>The names of a row's numbers. They differ between cells whose games differ in size.</summary>
internal sealed record CellShape(string[] Variables, string[] Players, string[] SharedConstraints)
{
    public static CellShape Empty { get; } = new([], [], []);

    public string[] Outputs { get; init; } = [];

    /// <summary>How many of the variables each player has. Empty in rows that version 0.1 stored.</summary>
    public int[] Dimensions { get; init; } = [];

    public bool Matches(CellShape other) => ReferenceEquals(this, other)
        || (Variables.SequenceEqual(other.Variables) && Players.SequenceEqual(other.Players)
            && SharedConstraints.SequenceEqual(other.SharedConstraints) && Outputs.SequenceEqual(other.Outputs)
            && Dimensions.SequenceEqual(other.Dimensions));
}

/// <summary>What became of one cell and repeat. NaN stands for what was not measured.</summary>
/// <param name="Index">The row's number in its <see cref="Grid"/>.</param>
/// <param name="Reason">Why there is no equilibrium, or else empty.</param>
internal sealed record CellRow(int Index, CellStatus Status, string Reason)
{
    private const int LongestReason = 2000;

    public double Regret { get; init; } = double.NaN;

    /// <summary>The standard error of <see cref="Regret"/>, where that is an estimate.</summary>
    public double RegretError { get; init; } = double.NaN;

    /// <summary>As <see cref="Solution.Proved"/>. Null where there is no solution, and in rows that version 0.1 stored.</summary>
    public bool? Proved { get; init; }

    public string Notes { get; init; } = "";

    /// <summary>Each player's, or none if the strategies are pure.</summary>
    public IReadOnlyList<Atom>[] Mixtures { get; init; } = [];

    public double Variance { get; init; } = double.NaN;

    public long Evaluations { get; init; }

    public string Fingerprint { get; init; } = "";

    public CellShape Shape { get; init; } = CellShape.Empty;

    public double[] Strategies { get; init; } = [];

    public double[] Objectives { get; init; } = [];

    public double[] ShadowPrices { get; init; } = [];

    public double[] Outputs { get; init; } = [];

    public IReadOnlyList<HistoryRow> History { get; init; } = [];

    /// <summary>Whether the cell gave what was asked of it, so that it has no reason to state.</summary>
    public static bool IsSolved(CellStatus status) =>
        status is CellStatus.Equilibrium or CellStatus.Estimated or CellStatus.Unverified;

    public static CellRow Of(int index, Solution solution, bool keepsHistory)
    {
        var (players, constraints) = solution.Answer;
        var status = solution.Verdict switch
        {
            Verdict.Equilibrium => CellStatus.Equilibrium,
            Verdict.Estimated => CellStatus.Estimated,
            Verdict.Unverified => CellStatus.Unverified,
            Verdict.NotFound => CellStatus.NotFound,
            _ => CellStatus.Diverged,
        };
        return new(index, status, IsSolved(status) ? "" : Brief(solution.Reason ?? ""))
        {
            Regret = solution.Answer.Regret ?? double.NaN,
            RegretError = players.MaxBy(player => player.Check?.Regret)?.Check?.RegretError ?? double.NaN,
            Proved = solution.Proved,
            Notes = Brief(string.Join(' ', solution.Notes)),
            Mixtures = [.. players.Select(player => player.Mixture).OfType<IReadOnlyList<Atom>>()],
            Variance = solution.Variance ?? double.NaN,
            Evaluations = solution.Evaluations,
            Fingerprint = solution.Fingerprint,
            Shape = new(
                [.. players.SelectMany(player => player.Variables)],
                [.. players.Select(player => player.Name)],
                [.. constraints.Select(constraint => constraint.Text)])
            {
                Outputs = [.. solution.Answer.Outputs.Select(output => output.Name)],
                Dimensions = [.. players.Select(player => player.Variables.Count)],
            },
            Strategies = [.. players.SelectMany(player => player.Strategy)],
            Objectives = [.. players.Select(player => player.Objective)],
            ShadowPrices = [.. constraints.Select(constraint => constraint.ShadowPrice ?? double.NaN)],
            Outputs = [.. solution.Answer.Outputs.Select(output => output.Value)],
            History = keepsHistory ? solution.History : [],
        };
    }

    /// <summary>The row of a cell that threw.</summary>
    public static CellRow Of(int index, Exception error) => error switch
    {
        BadInputException => new(index, CellStatus.Invalid, Brief(error.Message)),
        RunFailedException => new(index, CellStatus.Failed, Brief(error.Message)),
        _ => new(index, CellStatus.Failed, Brief($"cbo did not expect this {error.GetType().Name}: {error.Message}")),
    };

    private static string Brief(string reason) => reason[..Math.Min(reason.Length, LongestReason)].ReplaceLineEndings(" ");
}
