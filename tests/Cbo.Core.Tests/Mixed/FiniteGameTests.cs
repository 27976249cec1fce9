using Cbo.Mixed;
using Cbo.Numerics;
using Cbo.Solving;
using Cbo.Testing;
using Cbo.Tests.Solving;
using MathNet.Numerics.LinearAlgebra;

namespace Cbo.Tests.Mixed;

public class FiniteGameTests
{
    private static readonly SolverSettings All = new() { Mixed = true, Equilibria = 1000 };

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    [InlineData(45)]
    public void A_dense_system_is_solved(int size)
    {
        var (random, lu) = (new Random(size), new DenseLu());
        var matrix = Matrix<double>.Build.Dense(size, size, (i, j) => i == j && size > 1 ? 0 : random.NextDouble() - 0.5);
        var expected = Vector<double>.Build.Dense(size, _ => random.NextDouble());
        var vector = (matrix * expected).ToArray();
        lu.Reset(size);
        for (var row = 0; row < size; row++)
            matrix.Row(row).ToArray().CopyTo(lu.Row(row));

        Assert.True(lu.TryFactor(default));
        lu.Solve(vector);

        Assert.All(vector, (value, k) => Assert.Equal(expected[k], value, 1e-8));
    }

    // With three levels of costs, ties are everywhere.
    [Theory]
    [InlineData(new[] { 12, 9 }, 1_000_000)]
    [InlineData(new[] { 7, 7 }, 3)]
    [InlineData(new[] { 4, 5, 3 }, 1_000_000)]
    [InlineData(new[] { 3, 3, 3 }, 3)]
    [InlineData(new[] { 2, 1, 2, 2, 3 }, 1_000_000)]
    public void The_logit_path_ends_at_an_equilibrium_of_random_games(int[] counts, int levels)
    {
        var (random, profiles) = (new Random(levels), counts.Aggregate((a, b) => a * b));
        for (var trial = 0; trial < 20; trial++)
        {
            double[][] costs = [.. counts.Select(_ => Draw(profiles, () => random.Next(levels) / (double)levels))];
            var game = new FiniteGame(counts, costs);
            double[] prior = [.. counts.SelectMany(count => Enumerable.Repeat(1.0 / count, count))];

            var probabilities = new LogitPath(game, prior, Draw(counts.Length, () => 1), default).Follow(1e-10, long.MaxValue);

            Assert.All(counts, (_, player) => Assert.InRange(RegretOf(game, player, probabilities), -1e-12, 1e-9));
        }
    }

    [Theory]
    [InlineData(4, 20)]
    [InlineData(8, 2)]
    public void The_equilibria_of_random_games_are_those_of_support_enumeration(int size, int games)
    {
        var random = new Random(size);
        for (var trial = 0; trial < games; trial++)
        {
            var first = SupportEnumeration.RandomPayoffs(size, random);
            var second = SupportEnumeration.RandomPayoffs(size, random);

            var solution = Solver.Parse(SupportEnumeration.GameFile(first, second)).Solve(All);

            Assert.True(solution is { Complete: true, Proved: true, Notes: [], Search: SearchKind.VertexEnumeration });
            Assert.True(SupportEnumeration.AreSame(SupportEnumeration.Equilibria(first, second), Listed(solution, size, size)));
        }
    }

    // Against the first row both columns pay the same, though 0.1 + 0.2 is not 0.3 in binary.
    [Fact]
    public void A_degenerate_game_is_listed_by_its_extreme_equilibria()
    {
        var build = Matrix<double>.Build;
        var first = build.DenseOfArray(new double[,] { { 3, 3 }, { 2, 5 }, { 0, 6 } });
        var second = build.DenseOfArray(new[,] { { 0.3, 0.1 + 0.2 }, { 0.2, 0.6 }, { 0.3, 0.1 } });

        var solution = Solver.Parse(SupportEnumeration.GameFile(first, second)).Solve(All);

        Assert.True(SupportEnumeration.AreSame(
            [[1, 0, 0, 1, 0], [1, 0, 0, 2.0 / 3, 1.0 / 3], [0, 1.0 / 3, 2.0 / 3, 1.0 / 3, 2.0 / 3]], Listed(solution, 3, 2)));
        Assert.True(solution.Complete);
        Assert.Contains("infinitely many", Assert.Single(solution.Notes));
    }

    [Theory]
    [InlineData(31, true)]
    [InlineData(30, false)]
    public void A_list_is_complete_only_if_it_has_room_for_all(int most, bool isComplete)
    {
        var coordination = Matrix<double>.Build.DenseIdentity(5);

        var game = Solver.Parse(SupportEnumeration.GameFile(coordination, coordination));

        var solution = game.Solve(All with { Equilibria = most });

        Assert.Equal((most, isComplete), (solution.Equilibria!.Count, solution.Complete));
        Assert.Equal(isComplete, solution.Notes.Count == 0);
    }

    [Fact]
    public void Where_nobody_cares_the_extreme_equilibria_are_the_pure_profiles()
    {
        var nothing = Matrix<double>.Build.Dense(3, 4);

        Assert.Equal(12, Solver.Parse(SupportEnumeration.GameFile(nothing, nothing)).Solve(All).Equilibria!.Count);
    }

    [Fact]
    public void A_game_with_too_many_moves_to_list_gives_one_equilibrium_and_says_so()
    {
        var solution = Corpus.Load("mixed/blotto-soldiers").Solve(All);

        Assert.Equal((Verdict.Equilibrium, false), (solution.Verdict, solution.Complete));
        Assert.Single(solution.Equilibria!);
        Assert.Contains("could not all be listed", Assert.Single(solution.Notes));
    }

    private static double[] Draw(int count, Func<double> next) => [.. Enumerable.Range(0, count).Select(_ => next())];

    private static List<double[]> Listed(Solution solution, params int[] counts) =>
    [
        .. solution.Equilibria!.Select(answer => answer.Players.SelectMany((player, index) => Enumerable.Range(1, counts[index])
            .Select(move => player.Mixture!.Where(atom => atom.Strategy[0] == move).Sum(atom => atom.Probability))).ToArray()),
    ];

    private static double RegretOf(FiniteGame game, int player, double[] probabilities)
    {
        var costs = new double[game.Counts[player]];
        foreach (var (at, cost) in game.Costs[player].Index())
        {
            var (weight, rest) = (1.0, at / costs.Length);
            foreach (var rival in Enumerable.Range(0, game.Counts.Length).Reverse().Where(rival => rival != player))
            {
                (rest, var move) = Math.DivRem(rest, game.Counts[rival]);
                weight *= probabilities[game.Offsets[rival] + move];
            }

            costs[at % costs.Length] += weight * cost;
        }

        return costs.Select((cost, move) => cost * probabilities[game.Offsets[player] + move]).Sum() - costs.Min();
    }
}
