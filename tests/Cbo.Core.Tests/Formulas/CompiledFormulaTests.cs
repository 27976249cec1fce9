using System.Runtime.InteropServices;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;
using Cbo.GameFiles;
using Cbo.Testing;
using Cbo.Tests.Games;
using CsCheck;

namespace Cbo.Tests.Formulas;

public class CompiledFormulaTests
{
    private const int Lanes = 8;

    private static readonly Gen<Sample> AnySample = Gen.OneOf(Sample.Exact, Sample.Smooth);
    private static readonly Gen<double> Small = Gen.Int[-2, 3].Select(k => (double)k);
    private static readonly Gen<double> Real = Gen.Int[-3000, 3000].Select(k => k / 997.0);
    private static readonly Gen<double> Awkward = Gen.Frequency(
        (6, Real), (2, Small), (1, Gen.OneOf(double.NaN, double.PositiveInfinity, -0.0, 1e300, -1e-310)));

    [Fact]
    public void Formulas_on_whole_numbers_equal_a_plain_evaluator() =>
        Gen.Select(Sample.Exact, Small.Array[Sample.Players], Small.Array[Lanes])
            .Cases(1500, x => Compare(x.Item1, x.Item2, x.Item3, tolerance: 0));

    [Fact]
    public void Smooth_formulas_agree_with_a_plain_evaluator() =>
        Gen.Select(Sample.Smooth, Real.Array[Sample.Players], Real.Array[Lanes])
            .Cases(700, x => Compare(x.Item1, x.Item2, x.Item3, tolerance: 1e-10));

    [Fact]
    public void Machine_code_gives_the_interpreters_bits() =>
        Gen.Select(AnySample, Awkward.Array[Sample.Players], Awkward.Array[37 * Lanes]).Cases(120, x =>
        {
            var plan = ((FormulaGame)Play.Compile(x.Item1.GameText)).Plan;
            var (shared, inputs) = plan.Players[2].Cost;
            var code = new LaneCode(shared.Instructions.ToArray(), shared.Dimension);
            long[] Bits()
            {
                var costs = new double[x.Item3.Length];
                code.Run(plan.Tape.Evaluate(x.Item2), inputs, AsBlocks(x.Item3), AsBlocks(costs));
                return [.. costs.Select(BitsOf)];
            }

            var interpreted = Bits();
            Assert.False(code.IsCompiled);
            code.Compile(prefersHalves: false);
            Assert.Equal(interpreted, Bits());
            code.Compile(prefersHalves: true);
            Assert.Equal(interpreted, Bits());
        });

    [Fact]
    public void Each_operation_on_half_blocks_has_the_bits_of_whole_ones() => Awkward.Array[3 * Lanes].Cases(300, numbers =>
    {
        var blocks = AsBlocks(numbers).ToArray();
        foreach (var onHalves in typeof(HalfBlockOps).GetMethods().Where(method => method.IsStatic))
        {
            var onBlocks = typeof(LaneOps).GetNestedType(onHalves.Name)!.GetMethod(nameof(ILaneOp.Apply))!;
            var whole = (Block)onBlocks.Invoke(null, [.. blocks.Cast<object>()])!;
            var halves = blocks.Take(onHalves.GetParameters().Length).Select(block => (object)block.GetLower());
            var half = (Vector256<double>)onHalves.Invoke(null, [.. halves])!;
            Assert.All(Enumerable.Range(0, Lanes / 2), lane => Assert.Equal(BitsOf(whole[lane]), BitsOf(half[lane])));
        }
    });

    [Fact]
    public void Hot_code_is_compiled_and_keeps_each_output_in_its_place()
    {
        var game = (FormulaGame)Play.Compile("""
            [[players]]
            variables = { a = {}, b = {} }
            minimize = "a"
            constraints = ["a*b <= 1", "b >= 0", "a - b == 5"]
            """);
        var problem = game.At([0, 0]).ProblemOf(0);
        Block[] points = [.. Enumerable.Range(0, 200).Select(k => Vector512.Create((double)k))];
        var expected = Enumerable.Range(0, 100).SelectMany(k => new double[] { (2 * k * ((2 * k) + 1)) - 1, -(2 * k) - 1, -6 });
        var (early, late) = (new Block[300], new Block[300]);

        problem.EvaluateConstraints(points, early);
        Assert.True(SpinWait.SpinUntil(
            () =>
            {
                var isCompiled = game.Plan.Players[0].Excesses!.Value.Code.IsCompiled;
                for (var i = 0; i < 100; i++)
                    problem.EvaluateConstraints(points, late);
                return isCompiled;
            },
            TimeSpan.FromMinutes(2)));

        Assert.Equal(expected, early.Select(block => block[7]));
        Assert.Equal(early, late);
    }

    [Fact]
    public void Joined_owners_lose_no_player() => Gen.Int[0, 20].Array[1, 6].Array[1, 4].Cases(2000, sets =>
    {
        var owners = sets.Select(set => set.Select(Owners.Only).Aggregate((a, b) => a.With(b))).Aggregate((a, b) => a.With(b));

        Assert.All(sets.SelectMany(set => set), player => Assert.True(owners.MayInclude(player)));
        Assert.Equal(Enumerable.Range(0, 21).Where(owners.MayInclude), owners.All());
    });

    private static long BitsOf(double number) => BitConverter.DoubleToInt64Bits(double.IsNaN(number) ? double.NaN : number);

    private static Span<Block> AsBlocks(double[] numbers) => MemoryMarshal.Cast<double, Block>(numbers.AsSpan());

    /// <summary>Tries eight moves for each player, and for the shared constraint, which is player 3's formula.</summary>
    private static void Compare(Sample sample, double[] profile, double[] moves, double tolerance)
    {
        void AssertNear(double expected, double actual) =>
            Assert.Equal(expected, actual, double.IsNaN(expected) ? 0 : tolerance * (1 + Math.Abs(expected)));

        var evaluated = Play.Compile(sample.GameText).At(profile);
        AssertNear(sample.Evaluate(new(profile, 3)) - 1, evaluated.ValueOf(0).Excess);
        for (var player = 0; player < Sample.Players; player++)
        {
            var problem = evaluated.ProblemOf(player);
            var (costs, excesses) = (new double[Lanes], new double[Lanes]);
            Array.Fill(excesses, evaluated.ValueOf(0).Excess);
            problem.Evaluate(AsBlocks(moves), AsBlocks(costs));
            problem.EvaluateConstraints(AsBlocks(moves), AsBlocks(excesses));
            for (var lane = 0; lane < Lanes; lane++)
            {
                double[] moved = [.. profile];
                moved[player] = moves[lane];
                AssertNear(sample.Evaluate(new(moved, player + 1)), costs[lane] + problem.CostOffset);
                AssertNear(sample.Evaluate(new(moved, 3)) - 1, excesses[lane]);
            }
        }
    }
}
