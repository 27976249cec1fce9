using Cbo.Formulas.Derivatives;
using Cbo.Model;

namespace Cbo.Kkt;

/// <summary>
/// The conditions of all players, or of one against fixed rivals, as a mixed complementarity problem. The unknowns are
/// one price for each shared constraint, which singles out the variational equilibrium, and then each player's own.
/// An unknown's condition is the Lagrangian's slope for a variable, and the slack for a multiplier. Immutable.
/// </summary>
internal sealed class KktSystem
{
    [ThreadStatic]
    private static double[]? Scratch;

    private readonly int _firstPlayer;
    private readonly double[]? _fixedTapeValues;

    // Where each member's unknowns and report start, and then where the last one's end.
    private readonly int[] _unknownStarts;
    private readonly int[] _reportStarts;

    private KktSystem(GameConditions game, int firstPlayer, int members, int prices, double[]? fixedTapeValues)
    {
        (Game, _firstPlayer, Members, Prices, _fixedTapeValues) = (game, firstPlayer, members, prices, fixedTapeValues);
        (_unknownStarts, _reportStarts) = (new int[members + 1], new int[members + 1]);
        _unknownStarts[0] = prices;
        for (var member = 0; member < members; member++)
        {
            _unknownStarts[member + 1] = _unknownStarts[member] + ConditionsOf(member).Unknowns;
            HasRows |= ConditionsOf(member).Rows > 0;
            _reportStarts[member + 1] = _reportStarts[member] + ConditionsOf(member).ReportLength;
        }
    }

    public GameConditions Game { get; }

    /// <summary>The number of players in the system.</summary>
    public int Members { get; }

    public int Prices { get; }

    public int Unknowns => _unknownStarts[^1];

    /// <summary>Whether a member has constraints beyond its bounds.</summary>
    public bool HasRows { get; }

    public int ReportLength => _reportStarts[^1];

    /// <summary>The formulas that carry one member's step to the others' inputs, or null if the rivals are fixed.</summary>
    public IGameStructure? Rivals => _fixedTapeValues is null ? Game.Structure : null;

    /// <summary>The joint conditions, or null if a player has none, or if all their reports would not fit in one array.</summary>
    public static KktSystem? For(GameModel model, Domain[] domains) =>
        GameConditions.Of(model, domains) is { } game
        && Enumerable.Range(0, model.Players.Count).Sum(player => (long)game[player].ReportLength) < Array.MaxLength
            ? new KktSystem(game, firstPlayer: 0, model.Players.Count, game.SharedConstraints, fixedTapeValues: null)
            : null;

    /// <summary>The conditions of a player's best reply to the profile that gave these values.</summary>
    public static KktSystem Alone(GameConditions game, int player, double[] tapeValues) =>
        new(game, player, members: 1, game[player].SharedRows, tapeValues);

    public PlayerConditions ConditionsOf(int member) => Game[_firstPlayer + member];

    public PlayerPrograms ProgramsOf(int member) => Game.Structure.ProgramsOf(_firstPlayer + member);

    /// <summary>Where a member's variables are in a whole profile.</summary>
    public int OffsetOf(int member) => Game.Model.Players[_firstPlayer + member].Offset;

    public ReadOnlySpan<Domain> DomainsOf(int member) => Game.Domains.AsSpan(OffsetOf(member), ConditionsOf(member).Dimension);

    public int FirstUnknownOf(int member) => _unknownStarts[member];

    public Span<double> UnknownsOf(int member, double[] vector) =>
        vector.AsSpan(_unknownStarts[member], _unknownStarts[member + 1] - _unknownStarts[member]);

    public Linearization ReportOf(int member, double[] reports) =>
        new(ConditionsOf(member), reports.AsSpan(_reportStarts[member], _reportStarts[member + 1] - _reportStarts[member]));

    /// <summary>Where a member's report starts, when all are laid end to end.</summary>
    public int ReportStartOf(int member) => _reportStarts[member];

    /// <summary>The price of one of a member's shared rows, as an unknown.</summary>
    public int PriceOf(in PlayerPrograms programs, int row) => _fixedTapeValues is null ? programs.Constraints[row] : row;

    /// <summary>The unknown that is a row's multiplier.</summary>
    public int MultiplierOf(int member, in PlayerPrograms programs, int row) => ConditionsOf(member) is var conditions
        && row < conditions.SharedRows ? PriceOf(programs, row) : _unknownStarts[member] + conditions.UnknownOf(row);

    /// <summary>The unknowns' bounds. The price of a constraint that no member can affect is pinned at zero.</summary>
    public (double[] Lower, double[] Upper) Bounds()
    {
        var (lower, upper) = (new double[Unknowns], new double[Unknowns]);
        for (var member = 0; member < Members; member++)
        {
            var conditions = ConditionsOf(member);
            var programs = ProgramsOf(member);
            var domains = DomainsOf(member);
            for (int k = 0, unknown = _unknownStarts[member]; k < conditions.Variables; k++, unknown++)
            {
                (lower[unknown], upper[unknown]) =
                    k < domains.Length ? (domains[k].Min, domains[k].Max) : (double.NegativeInfinity, double.PositiveInfinity);
            }

            for (var row = 0; row < conditions.Rows; row++)
            {
                var unknown = MultiplierOf(member, programs, row);
                lower[unknown] = conditions.IsEquality(row) ? double.NegativeInfinity : 0;
                upper[unknown] = double.PositiveInfinity;
            }
        }

        return (lower, upper);
    }

    /// <summary>The unknowns with the members' strategies, which are given end to end, and zero for all the others.</summary>
    public double[] PointAt(ReadOnlySpan<double> strategies)
    {
        var point = new double[Unknowns];
        for (var member = 0; member < Members; member++)
            strategies.Slice(OffsetOf(member) - OffsetOf(0), ConditionsOf(member).Dimension).CopyTo(UnknownsOf(member, point));
        return point;
    }

    /// <summary>Writes the members' variables to their places in a whole profile.</summary>
    public void CopyProfile(double[] point, Span<double> profile)
    {
        if (!HasRows)
            point.AsSpan(Prices).CopyTo(profile[OffsetOf(0)..]);
        for (var member = 0; member < Members && HasRows; member++)
            UnknownsOf(member, point)[..ConditionsOf(member).Dimension].CopyTo(profile[OffsetOf(member)..]);
    }

    public double[] ProfileOf(double[] point)
    {
        var profile = new double[Game.Domains.Length];
        CopyProfile(point, profile);
        return profile;
    }

    /// <summary>The multiplier of each of a member's rows.</summary>
    public void CopyMultipliers(int member, double[] point, Span<double> multipliers)
    {
        var programs = ProgramsOf(member);
        for (var row = 0; row < multipliers.Length; row++)
            multipliers[row] = point[MultiplierOf(member, programs, row)];
    }

    public double[] TapeValuesAt(double[] point) => _fixedTapeValues ?? Game.Structure.Tape.Evaluate(ProfileOf(point));

    /// <summary>A member's share of a round: its conditions, their derivatives, and the factors of its block.</summary>
    /// <param name="tapeValues">Those at the trial's point.</param>
    public void Linearize(int member, KktTrial trial, double[] tapeValues, Span<double> report)
    {
        var conditions = ConditionsOf(member);
        var multipliers = (Scratch?.Length >= conditions.Rows ? Scratch : Scratch = new double[conditions.Rows])
            .AsSpan(0, conditions.Rows);
        CopyMultipliers(member, trial.Point, multipliers);
        var variables = UnknownsOf(member, trial.Point)[..conditions.Variables];
        conditions.Linearize(
            conditions.Evaluate<Real>(variables, ProgramsOf(member), tapeValues), multipliers,
            UnknownsOf(member, trial.Diagonal), trial.Convexifies, new Linearization(conditions, report));
    }

    /// <summary>Gives each epigraph variable the value of its kink.</summary>
    public void SetEpigraphs(double[] point)
    {
        double[]? tapeValues = null;
        for (var member = 0; member < Members; member++)
        {
            var conditions = ConditionsOf(member);
            if (conditions.Variables == conditions.Dimension)
                continue;
            var own = UnknownsOf(member, point);
            tapeValues ??= TapeValuesAt(point);
            var formulas = conditions.Evaluate<Real>(own[..conditions.Dimension], ProgramsOf(member), tapeValues);
            for (var k = conditions.Dimension; k < conditions.Variables; k++)
                own[k] = formulas.Variables[k].Value;
        }
    }

    public void SetInequalityMultipliers(double[] point, double[] values)
    {
        for (var member = 0; member < Members; member++)
        {
            var programs = ProgramsOf(member);
            for (var row = 0; row < ConditionsOf(member).Rows; row++)
            {
                var multiplier = MultiplierOf(member, programs, row);
                point[multiplier] = ConditionsOf(member).IsEquality(row) ? 0 : values[multiplier];
            }
        }
    }

    /// <summary>Each condition's slope by its own unknown, from the members' reports.</summary>
    public double[] OwnSlopes(double[] reports)
    {
        var slopes = new double[Unknowns];
        for (var member = 0; member < Members; member++)
            ReportOf(member, reports).Curvatures.CopyTo(UnknownsOf(member, slopes));
        return slopes;
    }

    /// <summary>Each unknown's condition, from the members' reports.</summary>
    public void CopyConditions(double[] reports, double[] values)
    {
        for (var member = 0; member < Members; member++)
        {
            var report = ReportOf(member, reports);
            report.Gradient.CopyTo(UnknownsOf(member, values));
            if (report.Excesses.IsEmpty)
                continue;
            var programs = ProgramsOf(member);
            for (var row = 0; row < report.Excesses.Length; row++)
                values[MultiplierOf(member, programs, row)] = -report.Excesses[row];
        }
    }
}

/// <summary>What the players are to linearize in one round.</summary>
/// <param name="Diagonal">What the barriers and the regularization add to each unknown's own slope.</param>
/// <param name="Convexifies">See <see cref="PlayerConditions.Linearize"/>.</param>
internal sealed record KktTrial(double[] Point, double[] Diagonal, bool Convexifies);
