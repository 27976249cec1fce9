using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Adaptive;

public class HonestyTests
{
    public static TheoryData<string> Unsolvable => Corpus.Where(game => game.Equilibria.Length == 0);

    [Theory]
    [MemberData(nameof(Unsolvable))]
    public void A_game_with_no_equilibrium_is_reported_with_its_cause(string name)
    {
        var game = Corpus.Load(name);
        var solution = new AlteredGame(game).Solve();
        var why = Corpus.Known[name].Why;

        Assert.Equal(Verdict.NotFound, solution.Verdict);
        Assert.Equal(why == "unbounded", solution.Reason!.Contains("unbounded"));
        Assert.Equal(why == "infeasible", solution.Reason.Contains("infeasible"));
        if (why == "infeasible")
            Assert.Contains(game.Constraints, constraint => solution.Reason.Contains($"'{constraint.Text}'"));
        else
            Assert.Contains(solution.Answer.Players, player => player.Check!.WouldMove);
    }

    [Theory]
    [InlineData("-exp(x)", "")]
    [InlineData("log(x)", "min = 0, max = 1")]
    [InlineData("-1/(x - 0.3)^2", "min = 0, max = 1")]
    [InlineData("-sqrt(x)", "min = 0")]
    [InlineData("x", "")]
    public void An_objective_with_no_floor_is_called_unbounded(string cost, string variable)
    {
        var solution = Solver.Alone(cost, variable).Solve();

        Assert.Equal(Verdict.NotFound, solution.Verdict);
        Assert.Contains("solo seems unbounded below", solution.Reason);
    }

    [Fact]
    public void An_objective_that_is_nowhere_defined_is_reported() =>
        Assert.Contains("undefined at this profile, and for every move", Solver.Alone("sqrt(-1 - x^2)").Solve().Reason);

    [Fact]
    public void A_search_that_gave_up_is_not_found_even_without_verification()
    {
        var solution = Corpus.Load("none-hide-and-seek").Solve(new SolverSettings { Verify = false });

        Assert.Equal(Verdict.NotFound, solution.Verdict);
        Assert.True(solution.Stopped is StopReason.AttemptLimit or StopReason.RoundLimit or StopReason.WorkLimit);
        Assert.Contains("would gain", solution.Reason);
    }

    [Fact]
    public void The_solution_names_its_search_and_why_it_stopped()
    {
        var adaptive = new AlteredGame(Corpus.Load("bilinear-pennies")).Solve();
        var paper = Solver.Load("rastrigin").Solve(Solver.Paper with { Steps = 2 });

        Assert.Equal((SearchKind.Extragradient, StopReason.Converged), (adaptive.Search, adaptive.Stopped));
        Assert.Equal((SearchKind.Consensus, StopReason.StepLimit), (paper.Search, paper.Stopped));
    }

    [Fact]
    public void The_last_progress_has_the_checked_regret_and_not_that_of_the_last_trial()
    {
        var (method, last) = (Methods.Create(Corpus.Load("none-tullock-r3"), new SolverSettings()), default(Progress));

        var (solution, _) = DirectEngine.Run(method, new DirectOptions(1, OnProgress: progress => last = progress), default);

        Assert.Equal(solution.Answer.Regret, last.Latest!.Regret);
        Assert.NotEqual(solution.History[^1].Regret, last.Latest.Regret);
    }

    [Fact]
    public void A_known_equilibrium_is_never_used_to_solve()
    {
        var game = Solver.Load("oligopoly");
        var misled = new AlteredGame(game, alter: variable => variable with { Equilibrium = 1000 });

        Assert.Equal(new AlteredGame(game).Solve().Fingerprint, misled.Solve().Fingerprint);
        Assert.Equal(
            Solver.Alone("exp(x) - 3*x").Solve().Fingerprint,
            Solver.Alone("exp(x) - 3*x", "equilibrium = 1000").Solve().Fingerprint);
    }

    [Theory]
    [InlineData("cournot-murphy-5")]
    [InlineData("bilinear-pennies")]
    public void Without_verification_the_answer_is_the_same_and_nothing_is_claimed(string name)
    {
        var solution = Corpus.Load(name).Solve(new SolverSettings { Verify = false });

        Assert.Equal((Verdict.Unverified, null), (solution.Verdict, solution.Answer.Regret));
        Assert.Equal(Corpus.Load(name).Solve().Fingerprint, solution.Fingerprint);
    }
}
