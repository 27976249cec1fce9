using System.Runtime.CompilerServices;
using Cbo.Games;
using Cbo.Model;
using Cbo.Rounds;

namespace Cbo.Solving;

/// <summary>
/// Solves a toy game on an idle core while a new process is still reading its input. Vector code is compiled on the
/// machine that runs it, and for a small game that takes several times as long as the solving.
/// </summary>
internal static class WarmUp
{
    private const string ToyMarket = """
        [[players]]
        for = "i in 1..2"
        variables.q = { min = 0, max = 4 }
        maximize = "q[i]/sum(q[j] for j in 1..2)^0.5 - q[i]^2"
        """;

    public static void Start(MethodKind method, bool verifies)
    {
        if (Environment.ProcessorCount > 1)
            new Thread(() => Run(method, verifies)) { IsBackground = true, Name = "cbo warm-up" }.Start();
    }

    /// <summary>Formulas come first, since most games are solved and proved without a search.</summary>
    private static void Run(MethodKind method, bool verifies)
    {
        var settings = new SolverSettings { Method = method, Verify = verifies, Particles = 64, Steps = 3 };
        Solve(GameLoader.Compile(new GameSource("toy", ToyMarket)));

        // The paper's method needs every core from its first round.
        if (method == MethodKind.Adaptive)
            Solve(new ToyGame());

        void Solve(GameModel game) =>
            DirectEngine.Run(Methods.Create(game, settings), new DirectOptions(Threads: 1), CancellationToken.None);
    }

    /// <summary>
    /// Players of one and of two variables, since they descend differently. Each wants a third of a rival's number,
    /// plus 1.
    /// </summary>
    private sealed class ToyGame() : GameModel(
        "toy", [new("one", 0, 1, false), new("two", 1, 2, false)], [new("x", 0, 4), new("y", 0, 4), new("z", 0, 4)], [])
    {
        public override EvaluatedProfile At(ReadOnlySpan<double> profile) =>
            new ToyProfile([1 + (profile[1] / 3), 1 + (profile[0] / 3)]);
    }

    private sealed class ToyProfile(double[] wishes) : EvaluatedProfile
    {
        public override PlayerProblem ProblemOf(int player) => new ToyProblem(wishes[player]);

        public override ConstraintValue ValueOf(int constraint) => throw new ArgumentOutOfRangeException(nameof(constraint));
    }

    private sealed class ToyProblem(double wish) : PlayerProblem
    {
        public override double CostOffset => 0;

        public override ReadOnlySpan<int> Constraints => [];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs)
        {
            costs.Fill(Block.One);
            for (var i = 0; i < points.Length; i++)
            {
                var gap = points[i] - Vector512.Create(wish);
                costs[i * costs.Length / points.Length] += gap * gap;
            }
        }

        public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses)
        {
        }
    }
}
