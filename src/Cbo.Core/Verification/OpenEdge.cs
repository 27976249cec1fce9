using Cbo.Formulas;
using Cbo.Formulas.Programs;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Verification;

/// <summary>
/// Finds a player whose cost falls all the way to a jump, and is higher on the jump itself, as that of a firm that undercuts
/// another. The computer has a last number before the jump, and so a best move. The real numbers have neither.
/// </summary>
/// <param name="current">The player's move, which no other beats by more than the tolerance.</param>
internal sealed class OpenEdge(GameModel game, CheckRound round, int player, PlayerProblem problem, Move current)
{
    // In reaches. The tolerance lets no move pass that is further than this from where its cost is least.
    private const double Hair = 1e-6;

    // A rise in cost is a jump if it is this many times its change over a hair. A smaller one vanishes with the last digits,
    // as it does where both firms' prices are next to their common cost.
    private const double Jump = 100;

    // Like rivals all lie within a hair of each other, and each guess is a call of the user's code.
    private const int MostGuesses = 2;

    // Each variable takes a few passes over the formulas.
    private const long MostWork = 5_000_000;

    // In hairs. Several steps back tell a jump from noise in the user's code.
    private static readonly double[] StepsBack = [1, 0.7, 0.4, 0.2];

    private readonly Domain[] _domains = round.DomainsOf(player).ToArray();

    private IEnumerable<int> Continuous => Enumerable.Range(0, _domains.Length).Where(k => !_domains[k].IsDiscrete);

    public static bool IsNextTo(GameModel game, CheckRound round, int player, PlayerProblem problem, Move current)
    {
        if (game is not IGameStructure structure)
            return !game.IsCostly && new OpenEdge(game, round, player, problem, current).FallsToAnyGuess(asksRivalsOnly: false);

        var programs = structure.ProgramsOf(player);
        var length = programs.Cost.Instructions.Length + (programs.Excesses?.Instructions.Length ?? 0);
        if (!(HasJumps(programs.Cost) || HasJumps(programs.Excesses)) || (long)current.Point.Length * length > MostWork)
            return false;
        var edge = new OpenEdge(game, round, player, problem, current);
        var formulas = new ImposedTests(game, programs, structure.TapeValuesOf(round.Evaluated), current.Point);
        return edge.Continuous.Any(k => edge.FallsToJump(formulas, k, side: 1) || edge.FallsToJump(formulas, k, side: -1))
            || (round.Profile.Length <= MultistartOptions.SmallGame && edge.FallsToAnyGuess(asksRivalsOnly: true));
    }

    private static bool HasJumps(LaneCode? code)
    {
        foreach (var instruction in code is null ? [] : code.Instructions)
        {
            if (instruction.Op.IsPiecewiseConstant())
                return true;
        }

        return false;
    }

    /// <summary>A cost that is undefined on the jump counts as higher.</summary>
    private static bool Jumps(double from, double to, double changeOverHair) =>
        !(to - from <= Move.ClearDifference(from) + (Jump * Math.Abs(changeOverHair)));

    private static double CostOf(PlayerProblem of, ReadOnlySpan<double> move)
    {
        Span<Block> costs = [Block.Zero];
        of.Evaluate(Points.Repeat(move), costs);
        return costs[0][0];
    }

    private double HairAt(int k) => Hair * _domains[k].Reach(current.Point[k]);

    private double[] With(double[] move, int k, double value) => [.. move[..k], _domains[k].Clamp(value), .. move[(k + 1)..]];

    /// <summary>Whether a step would gain if no test changed its outcome, while the place where one does is far worse.</summary>
    private bool FallsToJump(ImposedTests formulas, int k, int side)
    {
        var ahead = With(current.Point, k, current.Point[k] + (side * HairAt(k)));
        if (formulas.OnJumpTowards(ahead) is not { } onJump)
            return false;

        var beyond = formulas.Frozen(ahead);
        var feasible = beyond.Broken < 0
            ? beyond
            : Continuous.Where(other => other != k).Select(other => Mended(formulas, ahead, beyond, other))
                .FirstOrDefault(mended => mended.Broken < 0);
        return formulas.Cost - feasible?.Cost is { } fall && fall > Move.Rounding(formulas.Cost)
            && (onJump.Broken >= 0 || Jumps(formulas.Cost, onJump.Cost, fall));
    }

    /// <summary>Lets another variable make up for a constraint that the step has broken, by the secant rule.</summary>
    private ImposedOutcome Mended(ImposedTests formulas, double[] ahead, ImposedOutcome broken, int other)
    {
        var (value, growth) = (ahead[other], broken.Growths[broken.Broken]);
        var probe = _domains[other].Reflect(value, HairAt(other));
        var share = growth / (growth - formulas.Frozen(With(ahead, other, probe)).Growths[broken.Broken]);
        return double.IsFinite(share)
            ? formulas.Frozen(With(ahead, other, value + (share * (probe - value))), allowance: Math.Abs(growth) / Jump)
            : broken;
    }

    /// <summary>
    /// The user's own code does not show its tests, so the jump is looked for where exact points are guessed. In any game, a tie
    /// with a rival may also cost the player nothing and the rival much, and then the profile is not near that tie either.
    /// </summary>
    private bool FallsToAnyGuess(bool asksRivalsOnly)
    {
        var points = new ExactPoints(problem, _domains, round.Profile);
        return problem.Constraints.IsEmpty && Continuous.Any(k =>
            (asksRivalsOnly ? round.Profile : points.Guesses(current.Point[k], k))
            .Where(guess => guess != current.Point[k] && Math.Abs(guess - current.Point[k]) <= HairAt(k))
            .OrderBy(guess => Math.Abs(guess - current.Point[k])).Distinct().Take(MostGuesses)
            .Any(guess => FallsTo(k, guess, asksRivalsOnly)));
    }

    private bool FallsTo(int k, double guess, bool asksRivalsOnly)
    {
        var back = Math.CopySign(HairAt(k), current.Point[k] - guess);
        var behind = Array.ConvertAll(StepsBack, hairs => current.Point[k] + (hairs * back));
        var fall = CostAt(behind[0]) - current.Cost;

        // The last number before the guess must still be on the good side, or the jump is somewhere else.
        if (!(fall > Move.Rounding(current.Cost)) || _domains[k].Clamp(guess) != guess
            || !(CostAt(back < 0 ? Math.BitDecrement(guess) : Math.BitIncrement(guess)) < current.Cost + fall))
            return false;
        if (!asksRivalsOnly && JumpsOnGuess(CostAt))
            return true;
        return round.Profile.Length <= MultistartOptions.SmallGame && game.Players.Index().Any(rival =>
            rival.Index != player && round.Profile.AsSpan(rival.Item.Offset, rival.Item.Dimension).Contains(guess)
            && JumpsOnGuess(value => RivalsCost(rival.Index, k, value)));

        double CostAt(double value) => CostOf(problem, With(current.Point, k, value));

        bool JumpsOnGuess(Func<double, double> cost) => (cost(current.Point[k]), cost(guess)) is var (here, there)
            && Jumps(here, there, changeOverHair: 0) && behind.All(value => Jumps(here, there, cost(value) - here));
    }

    private double RivalsCost(int rival, int k, double value)
    {
        var profile = round.Profile.ToArray();
        profile[game.Players[player].Offset + k] = _domains[k].Clamp(value);
        var theirs = game.At(profile).ProblemOf(rival, problem.Cancellation);
        return CostOf(theirs, profile.AsSpan(game.Players[rival].Offset, game.Players[rival].Dimension));
    }
}
