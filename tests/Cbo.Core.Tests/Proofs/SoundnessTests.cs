using Cbo.Formulas.Graphs;
using Cbo.Kkt;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Proofs;
using Cbo.Tests.Solving;
using static System.FormattableString;

namespace Cbo.Tests.Proofs;

/// <summary>No bound may be below a gain that exists, in random formulas with wells, jumps and ties at known places.</summary>
public class SoundnessTests
{
    private const int Formulas = 500, Samples = 300;

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(2, false)]
    [InlineData(2, true)]
    [InlineData(3, false)]
    public void No_bound_is_below_a_gain_that_exists(int dimension, bool isConstrained)
    {
        var (byIntervals, negligible, byConvexity) = (0, 0, 0);
        for (var seed = 0; seed < Formulas; seed++)
        {
            var random = new RandomPlayer((10 * seed) + (2 * dimension) + (isConstrained ? 1 : 0), dimension);
            var text = random.Write(isConstrained);
            var game = Solver.Parse(text);
            var domains = Domain.AllOf(game);
            var moves = Enumerable.Range(0, Samples).Select(_ => random.Move(domains))
                .Select(move => (Point: move, Cost: FeasibleCost(game, move))).Where(move => double.IsFinite(move.Cost)).ToList();
            if (moves.Count == 0)
                continue;

            // From a random move, from the best one sampled, and then from where the proof itself points.
            var conditions = GameConditions.Of(game, domains)!;
            var tried = new List<(double[] Point, double Cost)> { moves[0], moves.MinBy(move => move.Cost) };
            for (var index = 0; index < tried.Count && index < 5; index++)
            {
                var (move, cost) = tried[index];
                double[] multipliers = [.. Enumerable.Range(0, conditions[0].Rows).Select(_ => random.Multiplier())];
                var tape = conditions.Structure.Tape.Enclose(move);
                var (intervals, dual) = (Run(conditions, tape, move, cost, multipliers),
                    DualBound.At(conditions, 0, 1e-8, tape, move, multipliers));
                if (intervals.BetterMove is { } better)
                {
                    tried.Add((better, FeasibleCost(game, better)));
                    Assert.True(tried[^1].Cost <= cost, $"The move {string.Join(", ", better)} is worse:\n{text}");
                }

                var best = moves.Concat(tried).MinBy(each => each.Cost);
                var gain = cost - best.Cost - (1e-11 * (1 + Math.Abs(cost) + Math.Abs(best.Cost)));
                var isProved = double.IsFinite(intervals.Gain) && intervals.BetterMove is null;
                var facts = $"{string.Join(", ", move)} to {string.Join(", ", best.Point)} gains {gain}: {intervals}, {dual}";
                Assert.True(intervals.Gain >= gain && dual.Gain >= gain, $"{facts}\n{text}");
                Assert.True(!isProved || intervals.Gain <= 1e-7 * (1 + Math.Abs(cost)), $"{facts}\n{text}");
                Assert.True(!dual.IsNegligible || dual.Gain <= 1e-7 * (1 + Math.Abs(cost)), $"{facts}\n{text}");
                byIntervals += double.IsFinite(intervals.Gain) ? 1 : 0;
                negligible += isProved ? 1 : 0;
                byConvexity += double.IsFinite(dual.Gain) ? 1 : 0;
            }
        }

        // A bound that is always infinite would pass the rest.
        Assert.True(
            byIntervals > Formulas / 2 && negligible > Formulas / 20 && byConvexity > Formulas / 50,
            $"{byIntervals}, {negligible}, {byConvexity}");
    }

    private static IntervalBound Run(GameConditions game, Interval[] tape, double[] move, double cost, double[] multipliers)
    {
        var programs = game.Structure.ProgramsOf(0);
        var inputs = new Interval[programs.InputCount];
        programs.CopyInputs(tape, inputs);
        var task = new ProofTask
        {
            Move = move,
            Cost = cost,
            Domains = game.Domains,
            Inputs = inputs,
            Multipliers = multipliers,
            Tolerance = 1e-8,
            Budget = 100,
        };
        return BranchAndBound.Run(SeparablePart.AllOf(game[0]), task, default);
    }

    /// <summary>By the programs that searches use, which share no arithmetic with the proofs.</summary>
    private static double FeasibleCost(GameModel game, double[] move)
    {
        var profile = game.At(move);
        Span<Block> costs = [Block.Zero];
        profile.ProblemOf(0).Evaluate(Points.Repeat(move), costs);
        return game.Constraints.Count == 0 || profile.ValueOf(0).Excess <= 0 ? costs[0][0] : double.NaN;
    }

    private sealed class RandomPlayer(int seed, int dimension)
    {
        private readonly Random _random = new(seed);
        private readonly List<double> _places = [0.5];

        private string Variable => $"x{_random.Next(dimension)}";

        private string Weight => Invariant($"({(_random.Next(1, 25) - 8.5) / 4})");

        public string Write(bool isConstrained)
        {
            var variables = Enumerable.Range(0, dimension).Select(k => $"variables.x{k} = {{ {Range()} }}");
            var bowl = Enumerable.Range(0, dimension).Select(k => $"(x{k} - {Place()})^2");
            var terms = Enumerable.Range(0, _random.Next(1, 4)).Select(_ => $"{Weight}*{Term(_random.Next(1, 4))}");
            var constraint = isConstrained ? $"constraints = ['{Variable} + {Term(_random.Next(3))}/3 <= {Place()}']" : "";
            var cost = string.Join(" + ", bowl.Concat(terms));
            return $"[[players]]\n{string.Join('\n', variables)}\nminimize = '{cost}'\n{constraint}";
        }

        public double Multiplier() => _random.Next(2) * 3 * _random.NextDouble();

        public double[] Move(Domain[] domains) => [.. domains.Select(domain => domain.Clamp(_random.Next(4) switch
        {
            0 => _places[_random.Next(_places.Count)],
            1 => _places[_random.Next(_places.Count)] + ((_random.NextDouble() - 0.5) * Math.Pow(10, -_random.Next(8))),
            _ => (12 * _random.NextDouble()) - 6,
        }))];

        private string Range() => _random.Next(6) switch
        {
            0 => "",
            1 => "min = 0",
            2 => "min = 0, max = 4",
            _ => "min = -5, max = 5",
        };

        private string Place()
        {
            _places.Add((_random.Next(-256, 256) + 0.5) / 64);
            return Invariant($"({_places[^1]})");
        }

        private string Term(int depth)
        {
            if (depth == 0)
                return _random.Next(2) == 0 ? Variable : $"({Variable} - {Place()})";
            var (a, b) = (Term(depth - 1), Term(_random.Next(depth)));
            string[] terms =
            [
                $"({a} + {b})", $"({a} - {Weight}*{b})", $"({a}*{b})", $"({a}/(1 + {b}^2))", $"({a}/(0.3 + {b}))", $"({a}^2)",
                $"({a}^3)", $"({a}^1.5)", $"(abs({a})^0.7)", $"(2^sin({a}))", $"sqrt({a})", $"log(0.1 + {a})", $"log1p({a}^2)",
                $"exp(-{a}^2)", $"sin(5*{a})", $"cos({a})", $"tanh({a})", $"atan({a})", $"erf({a})", $"normcdf({a})",
                $"normpdf({a})", $"abs({a})", $"min({a}, {b})", $"max({a}, {b})", $"max({a}, 0)", $"floor({a})", $"sign({a})",
                $"mod({a}, 1.5)", $"if({Variable} < {Place()}, {a}, {b})", $"if({a} >= {Place()}, {b}, {Weight})",
                $"if({Variable} == {Place()}, -9, {a})", $"({a} - 9*exp(-1e8*({Variable} - {Place()})^2))",
                $"min({a}, 1e6*abs({Variable} - {Place()}) - 9)", $"({a}/3 + (0.1 + 0.2)*{b})", $"(abs({a})^(4/3))",
                $"({b}*exp({a})/(2 + exp({a})))", $"({a}^2/({a}^2 + {b}))", $"lgamma(0.5 + {a}^2)", $"atan2({a}, {b})",
            ];
            return terms[_random.Next(terms.Length)];
        }
    }
}
