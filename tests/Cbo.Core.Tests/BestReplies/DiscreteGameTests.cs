using Cbo.Games;
using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.BestReplies;

public sealed class DiscreteGameTests
{
    public static TheoryData<string> Games => AnsweredGames.In("discrete");

    [Theory]
    [MemberData(nameof(Games))]
    public void A_game_has_its_known_answer(string name) => AnsweredGames.AssertSolved(name);

    [Theory]
    [InlineData(20, 7, true)]
    [InlineData(7, 7, true)]
    [InlineData(6, 6, false)]
    public void A_list_is_complete_only_if_it_has_them_all(int wanted, int listed, bool isComplete)
    {
        var solution = AnsweredGames.Load("discrete/whole-cournot").Solve(new() { Equilibria = wanted });

        Assert.Equal((listed, isComplete), (solution.Equilibria!.Count, solution.Complete));
        Assert.All(solution.Answer.Players, player => Assert.Equal(ProofKind.Enumeration, player.Check!.Proof));
    }

    [Fact]
    public void The_equilibria_of_random_games_with_ties_and_a_shared_constraint_are_those_of_the_definition()
    {
        var (random, empty) = (new Random(1), 0);
        int[][] all = [.. Enumerable.Range(0, 24).Select(at => new[] { 1 + (at / 8), 1 + (at / 2 % 4), 1 + (at % 2) })];
        for (var turn = 0; turn < 60; turn++)
        {
            var (most, levels) = (random.Next(5, 10), turn % 2 == 0 ? 3 : 100);
            int[][] payoffs = [.. Enumerable.Range(0, 3).Select(_ => Array.ConvertAll(all, _ => random.Next(levels)))];
            var game = Solver.Parse($"""
                constraints = ["sum(x) <= {most}"]
                [parameters]
                pay = [{string.Join(", ", payoffs.Select(row => $"[{string.Join(", ", row)}]"))}]
                size = [3, 4, 2]
                [[players]]
                for = "i in 1..3"
                variables.x.values = [1, 2, 3, 4]
                variables.x.max = "size[i]"
                maximize = "pay[i, 8*(x[1] - 1) + 2*(x[2] - 1) + x[3]] / 10"
                """);
            int[] feasible = [.. Enumerable.Range(0, all.Length).Where(at => all[at].Sum() <= most)];
            string[] expected =
                [.. feasible.Where(at => !feasible.Any(to => Gains(at, to))).Select(at => string.Concat(all[at]))];

            var solution = game.Solve(new() { Equilibria = 100 });

            Assert.Equal(expected, solution.Equilibria!.Select(each => string.Concat(each.Profile())).Order());
            Assert.Equal((true, expected.Length == 0), (solution.Complete, solution.NoneExists));
            empty += expected.Length == 0 ? 1 : 0;

            bool Gains(int at, int to) => Enumerable.Range(0, 3).Where(i => all[at][i] != all[to][i]).ToArray() is [var mover]
                && payoffs[mover][to] > payoffs[mover][at];
        }

        Assert.InRange(empty, 1, 30);
    }

    [Fact]
    public void The_users_code_is_asked_only_about_members_of_the_sets()
    {
        var builder = new GameBuilder("plants");
        var (first, second) = (builder.AddPlayer("first"), builder.AddPlayer("second"));
        var (units, load) = (first.AddInteger("units", min: -0.5), first.AddVariable("load", 0, 100));
        var size = second.AddListed("size", 4, 0, 2.5);
        first.Maximize(x => (Checked(x)[load] * (20 - x[load] - x[size])) - (3 * x[units]))
            .Require("capacity", x => (Checked(x)[load] * x[load]) - (10 * x[units]), Relation.AtMost, 0);
        second.Minimize(x => Math.Abs(Checked(x)[size] - (x[load] / 3)));

        var solution = new GameSolver().Solve(builder.Build());

        // With 3, 4 and 5 units, the first earns 56.85, 58.68 and 58.74.
        Assert.Equal((Verdict.Equilibrium, 5, 2.5), (solution.Verdict, solution.Answer["units"], solution.Answer["size"]));
        Assert.Equal(Math.Sqrt(50), solution.Answer["load"], 1e-6);

        Profile Checked(Profile x) => double.IsInteger(x[units]) && x[units] >= 0 && x[size] is 0 or 2.5 or 4
            ? x
            : throw new InvalidOperationException("No member.");
    }

    [Fact]
    public void A_profile_that_is_best_only_for_its_assignment_is_rejected()
    {
        var solution = AnsweredGames.Load("discrete/entry-with-quantities").Verify(1, 60, 0, 0, 0, 0, 0, 0);

        var check = solution.Answer.Players[1].Check!;
        Assert.Equal((Verdict.NotFound, true, 1), (solution.Verdict, check.WouldMove, check.BestMove[0]));
        Assert.Equal(50, check.Regret, 1e-6);
    }

    [Theory]
    [InlineData("[0, 0.00001, -1e12]", false)]
    [InlineData("[1e9, 1000000000.001, 0]", false)]
    [InlineData("[0, 1e-30, -1e-30]", false)]
    [InlineData("[0, '0.1 + 0.2 - 0.3', -1]", true)]
    public void Only_rounding_excuses_a_discrete_gain(string payoffs, bool isTie)
    {
        var game = Solver.Parse($"""
            [parameters]
            pay = {payoffs}
            [[players]]
            variables.x.values = [1, 2, 3]
            maximize = "pay[x]"
            """);

        Assert.Equal(isTie ? Verdict.Equilibrium : Verdict.NotFound, game.Verify(1).Verdict);
    }

    [Theory]
    [InlineData("integer = true", 2.5, "x = 2.5 is not allowed: it must be a whole number.")]
    [InlineData("values = [4, 0, 2.5]", 2, "x = 2 is not allowed: it must be one of 0, 2.5, 4.")]
    public void A_given_profile_must_have_members_of_the_sets(string variable, double value, string message) =>
        Assert.Equal(message, Assert.Throws<BadInputException>(() => Solver.Alone("x", variable).Verify(value)).Message);

    [Fact]
    public void The_papers_method_is_refused() => Assert.Contains(
        "--method paper",
        Assert.Throws<BadInputException>(() => Solver.Alone("x^2", "integer = true").Solve(Solver.Paper)).Message);
}
