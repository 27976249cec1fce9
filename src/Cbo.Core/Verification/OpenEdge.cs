using Cbo.Formulas;
using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Verification;

/// <summary>
/// Finds a player whose cost falls all the way to a jump, and is higher on the jump itself, as that of a firm that undercuts
/// another. The computer has a last number before the jump, and so a best move. The real numbers have neither.
/// </summary>
internal static class OpenEdge
{
    // In reaches. The tolerance lets no move pass that is further than this from where its cost is least.
    private const double Hair = 1e-6;

    // A rise in cost is a jump if it is this many times that of a hair's step back. A smaller one vanishes with the last digits,
    // as it does where both firms' prices are next to their common cost.
    private const double Jump = 100;

    // Like rivals all lie within a hair of each other, and each guess is a call of the user's code.
    private const int MostGuesses = 2;

    // Each variable takes a few passes over the formulas.
    private const long MostWork = 5_000_000;

    /// <param name="current">The player's move, which no other beats by more than the tolerance.</param>
    public static bool IsNextTo(GameModel game, CheckRound round, int player, PlayerProblem problem, Move current, CheckReport report)
    {
        var domains = round.DomainsOf(player);
        if (game is not IGameStructure structure)
            return !game.IsCostly && problem.Constraints.IsEmpty && IsNextToGuess(problem, domains.ToArray(), round, current, report);

        var programs = structure.ProgramsOf(player);
        if (!HasJumps(programs.Cost) || (long)domains.Length * programs.Cost.Instructions.Length > MostWork)
            return false;
        var formulas = new NearMove(programs, structure.TapeValuesOf(round.Evaluated), current.Point);
        for (var k = 0; k < domains.Length; k++)
        {
            var hair = Hair * domains[k].Reach(current.Point[k]);
            if (!domains[k].IsDiscrete && (formulas.FallsToJump(k, hair, domains[k]) || formulas.FallsToJump(k, -hair, domains[k])))
                return true;
        }

        return false;
    }

    private static bool HasJumps(LaneCode code)
    {
        foreach (var instruction in code.Instructions)
        {
            if (instruction.Op.IsPiecewiseConstant())
                return true;
        }

        return false;
    }

    /// <summary>A cost that is undefined on the jump counts as higher.</summary>
    private static bool IsOpen(double behind, double here, double onJump) =>
        behind - here > Move.Rounding(here) && !(onJump - here <= Jump * (behind - here));

    /// <summary>The user's own code does not show its tests, so the jump is looked for where exact points are guessed.</summary>
    private static bool IsNextToGuess(PlayerProblem problem, Domain[] domains, CheckRound round, Move current, CheckReport report)
    {
        var points = new ExactPoints(problem, domains, round.Profile);
        foreach (var (k, value) in current.Point.Index().Where(each => !domains[each.Index].IsDiscrete))
        {
            var hair = Hair * domains[k].Reach(value);
            var near = points.Guesses(value, k).Where(guess => guess != value && Math.Abs(guess - value) <= hair);
            foreach (var guess in near.OrderBy(guess => Math.Abs(guess - value)).Take(MostGuesses))
            {
                report.Evaluations += Points.PerBlock;
                if (FallsTo(k, guess, hair))
                    return true;
            }
        }

        return false;

        // The last number before the guess must still be on the good side, or the jump is somewhere else.
        bool FallsTo(int k, double guess, double hair)
        {
            var (block, isAbove) = (Points.Repeat(current.Point), guess > current.Point[k]);
            var behind = domains[k].Clamp(current.Point[k] + (isAbove ? -hair : hair));
            block[k] = Vector512.Create(guess).WithElement(1, behind)
                .WithElement(2, isAbove ? Math.BitDecrement(guess) : Math.BitIncrement(guess));
            Span<Block> costs = [Block.Zero];
            problem.Evaluate(block, costs);
            return IsOpen(costs[0][1], current.Cost, costs[0][0]) && costs[0][2] < costs[0][1];
        }
    }

    /// <summary>A player's formulas near its move. A jump seldom lies on one of the computer's numbers, so ties are imposed.</summary>
    private sealed class NearMove
    {
        private readonly Expression _expression;
        private readonly double[] _here;

        public NearMove(in PlayerPrograms programs, double[] tapeValues, double[] move)
        {
            var kinds = new InputKind[programs.InputCount];
            _expression = Expression.Of(programs.Cost, programs.Excesses, kinds, programs.CostInputs.Length);
            _here = new double[_expression.Nodes];
            move.CopyTo(_here, 0);
            for (var input = 0; input < kinds.Length; input++)
                _here[move.Length + input] = tapeValues[programs.InputAt(input)];
            _here = With(0, move[0]);
        }

        public bool FallsToJump(int k, double step, Domain domain)
        {
            var (ahead, cost) = (With(k, domain.Clamp(_here[k] + step)), _expression.Cost);
            return _expression.Rows.All(row => ahead[row] <= Math.Max(0, _here[row])) && !(ahead[cost] <= _here[cost])
                && IsOpen(With(k, domain.Clamp(_here[k] - step))[cost], _here[cost], With(k, _here[k], tiesTowards: ahead)[cost]);
        }

        /// <summary>A step's outcome just on its jump, if it has one between the move and another point.</summary>
        private double? OnJump(Step step, double[] other)
        {
            if (step.Op == Op.Floor)
                return Math.Max(Math.Floor(_here[step.X]), Math.Floor(other[step.X]));
            var (here, there) = (Switch(_here), Switch(other));
            return (here < 0 && there >= 0) || (here > 0 && there <= 0) ? ScalarOps.Apply(step.Op, 0, 0, 0) : null;

            double Switch(double[] values) => values[step.X] - (step.Op.IsComparison() ? values[step.Y] : 0);
        }

        /// <summary>All the nodes' values, with one variable changed.</summary>
        private double[] With(int k, double value, double[]? tiesTowards = null)
        {
            var (values, node) = (_here.ToArray(), _expression.Leaves);
            values[k] = value;
            foreach (var step in _expression.Steps)
            {
                var (x, y) = (values[step.X], values[step.Y == Step.None ? step.X : step.Y]);
                values[node++] = step.Op switch
                {
                    Op.Copy => x,
                    Op.Subtract => x - y,
                    Op.Select => ScalarOps.Apply(Op.Select, values[step.Test], x, y),
                    var op when tiesTowards is not null && op.IsPiecewiseConstant() && OnJump(step, tiesTowards) is { } tie => tie,
                    var op => ScalarOps.Apply(op, x, y, 0),
                };
            }

            return values;
        }
    }
}
