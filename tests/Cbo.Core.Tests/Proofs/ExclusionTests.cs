using Cbo.Adaptive;
using Cbo.Formulas.Graphs;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Proofs;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Tests.Solving;
using static System.FormattableString;

namespace Cbo.Tests.Proofs;

/// <summary>Proofs that a game has no equilibrium, or no other.</summary>
public class ExclusionTests
{
    private const string ThreeCrossings = "-2, 0.5 | (x - y^3)^2 | -1.5, 2 | (y - x)^2";

    public static TheoryData<string> WithNone => Corpus.Where(game => game.Why is "none" or "infeasible");

    [Theory]
    [MemberData(nameof(WithNone))]
    public void A_game_without_an_equilibrium_is_proved_to_have_none(string name) =>
        Assert.True(Exclude(Corpus.Load(name), []).IsProved);

    [Theory]
    [InlineData("0, 30 | 2*x - 50*x^2.5/(x^2.5 + 1.25*y^2.5) | 0, 30 | 2*y - 60*y^2.5/(x^2.5 + 1.25*y^2.5)")]
    [InlineData("0, 3 | x - 2*(x > y) - (x == y) | 0, 3 | y - 1 - sign(y - x)")]
    [InlineData("0, 1 | -abs(x - y) | 0, 1 | abs(y - x)")]
    public void So_are_contests_auctions_and_kinks(string game) => Assert.True(Exclude(Parse(game), []).IsProved);

    [Fact]
    public void A_solve_says_that_there_is_none()
    {
        var solution = Corpus.Load("none-tilted-wells").Solve();

        Assert.Equal((Verdict.NotFound, true, true), (solution.Verdict, solution.NoneExists, solution.Proved));
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(3, true)]
    [InlineData(10, true)]
    public void A_list_is_complete_only_with_all(int asked, bool isComplete)
    {
        var solution = Parse(ThreeCrossings).Solve(new SolverSettings { Equilibria = asked });

        Assert.Equal(Math.Min(asked, 3), solution.Equilibria!.Count);
        Assert.Equal((isComplete, false), (solution.Complete, solution.NoneExists));
    }

    [Fact]
    public void Mixtures_on_simplices_are_listed_completely() =>
        Assert.True(Corpus.Load("matrix-battle-of-sexes").Solve(new SolverSettings { Equilibria = 3 }).Complete);

    [Theory]
    [InlineData("0, 1 | (x - y)^2 | 0, 1 | (x - y)^2", "")]
    [InlineData("0, 1 | max(0, abs(x - 0.5) - 1e-5)^2 | 0, 1 | (y - 0.5)^2", "")] // shorter than two equilibria must be apart
    [InlineData("0, 1 | max(0, x - 1e-9) | 0, 1 | (y - 0.5)^2", "")]
    [InlineData("0, 1 | (x - 0.50001)^2 | 0, 1 | (y - 0.50001)^2", "constraints = ['x + y <= 1']")]
    public void A_continuum_is_never_complete(string game, string shared)
    {
        var model = Parse(game, shared);
        var found = model.Solve().Answer.Profile();

        Assert.False(Exclude(model, [found]).IsProved);
    }

    [Fact]
    public void An_equilibrium_that_the_attempts_miss_is_found_from_a_box_that_is_left()
    {
        // The replies meet at 0.1, and once more on each side of a narrow bump.
        var game = Parse("0, 1 | (x - y)^2 | 0, 1 | (y - 0.1 - 0.9*exp(-((x - 0.7313)/1e-3)^2))^2");
        var settings = new SolverSettings { Equilibria = 3 };
        var solution = game.Solve(settings);

        Assert.InRange(game.Solve(settings with { SkipsProofs = true }).Equilibria!.Count, 1, 2);
        Assert.Equal((3, true), (solution.Equilibria!.Count, solution.Complete));
    }

    /// <summary>
    /// Each cost is its player's distance from a reply curve through the planted profile, made rough by factors and terms that
    /// keep it from being negative. So nothing beats the cost of zero there.
    /// </summary>
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void A_planted_equilibrium_is_never_ruled_out(int players)
    {
        var (games, narrowed) = (150, 0);
        for (var seed = 0; seed < games; seed++)
        {
            var planted = new PlantedGame((2 * seed) + players, players);
            var (game, profile) = (Solver.Parse(planted.Text), planted.Profile);
            var joint = new AdaptiveMethod(game, new SolverSettings()).Joint!;
            var (exclusion, random) = (new BoxExclusion(joint), new Random(seed));
            for (var trial = 0; trial < 60; trial++)
            {
                var size = Math.Pow(10, 1 - (trial / 6.0));
                var box = profile.Select((value, k) => new Interval(
                    joint.Domains[k].Clamp(value - Reach()), joint.Domains[k].Clamp(value + Reach()))).ToArray();
                var isExcluded = exclusion.Excludes(box, [.. profile.Select(_ => 0.5)], new NoiseKey((ulong)trial));
                Assert.True(!isExcluded && box.Zip(profile).All(pair => pair.First.Contains(pair.Second)), planted.Text);

                // The same tests must rule out most small boxes elsewhere, or they could not fail here.
                var elsewhere = joint.Domains.Select(domain => domain.From + (domain.Width * random.NextDouble()))
                    .Select((value, k) => new Interval(value, joint.Domains[k].Clamp(value + 1e-3))).ToArray();
                narrowed += trial == 0 && exclusion.Excludes(elsewhere, [.. profile.Select(_ => 0.5)], default) ? 1 : 0;

                double Reach() => random.Next(4) == 0 ? 0 : size * random.NextDouble();
            }

            if (seed % 30 == 0)
                Assert.False(Exclude(game, []).IsProved, planted.Text);
        }

        Assert.InRange(narrowed, games * 3 / 4, games);
    }

    /// <summary>Both players' replies go through all the roots of a polynomial, so those are the equilibria.</summary>
    [Fact]
    public void A_list_without_a_planted_equilibrium_is_never_complete()
    {
        var complete = 0;
        for (var seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            double[] roots = [.. Enumerable.Range(-128, 257).OrderBy(_ => random.Next()).Take(3).Select(place => place / 64.0)];
            var polynomial = string.Join('*', roots.Select(root => Invariant($"(x - ({root}))")));
            var game = Parse($"-3, 3 | (x - y)^2 | -2.5, 2.5 | (y - x + 0.3*{polynomial})^2");
            double[][] all = [.. roots.Select(root => new[] { root, root })];

            complete += Exclude(game, all).IsProved ? 1 : 0;
            Assert.False(Exclude(game, all[1..]).IsProved, polynomial);
        }

        Assert.InRange(complete, 27, 30);
    }

    /// <summary>"min, max | cost" for x, and then for y.</summary>
    private static GameModel Parse(string game, string shared = "") => Solver.Parse(shared + string.Concat(
        game.Split(" | ").Chunk(2).Zip("xy", (player, name) =>
            $"\n[[players]]\nvariables.{name} = {{ min = {player[0].Replace(", ", ", max = ")} }}\nminimize = '{player[1]}'")));

    /// <summary>Runs the proof alone, without the attempts that come before it in a solve.</summary>
    private static ExclusionProof Exclude(GameModel game, double[][] known)
    {
        var method = new AdaptiveMethod(game, new SolverSettings());
        var pool = new SolutionPool(method);
        foreach (var profile in known)
            pool.Add(new Candidate(profile, method.Verifier.Evaluate(profile), SearchKind.Kkt, HavePricesConverged: true), []);
        var proof = new ExclusionProof(method.Joint!, method.Settings, pool);
        for (var round = 0; proof.IsRunning; round++)
        {
            var open = (IStatelessRound)method.Open(proof.Request.Encode(round));
            proof.Advance([.. Enumerable.Range(0, method.PartCount).Select(part => open.Play(part, default))]);
        }

        return proof;
    }

    private sealed class PlantedGame
    {
        private readonly Random _random;

        public PlantedGame(int seed, int players)
        {
            _random = new Random(seed);

            // Ties between players, the origin and the bounds are all likely.
            Profile = [.. new int[players].Select(_ => _random.Next(2) == 0 ? _random.Next(3) : _random.Next(129) / 64.0)];
            Text = string.Join('\n', Enumerable.Range(0, players).Select(Player));
        }

        public double[] Profile { get; }

        public string Text { get; }

        private int Anyone => _random.Next(Profile.Length);

        private string Off(int k) => Invariant($"(x{k} - {Profile[k]})");

        private string Pick(params string[] choices) => choices[_random.Next(choices.Length)];

        private string Player(int i)
        {
            var rival = (i + 1 + _random.Next(Profile.Length - 1)) % Profile.Length;
            var miss = $"({Off(i)} - {Pick("0", "1", "-2", "1/3")}*{Pick("", "sin", "tanh", "abs")}({Off(rival)}))";
            var distance = Pick(
                $"{miss}^2", $"abs({miss})", $"sqrt(abs({miss}))", $"(1 - exp(-1e8*{miss}^2))", $"({miss} != 0)*(1 + {Rough()})",
                $"if({miss} < 0, 1 - {miss}, {miss})", $"if({miss} > 0, 1 + {Rough()}, -{miss})", $"abs(sign({miss}))",
                $"floor(9*abs({miss}))", $"min(1e6*abs({miss}), 0.1 + {Rough()})");
            var cost = $"{distance}*(0.1 + {Rough()})";

            // The cost may also fall where a constraint forbids going, or have a share or a term of the rival's.
            var (extra, constraint) = _random.Next(5) switch
            {
                0 => ($" - 3*{miss}", $"{miss} <= 0"),
                1 => ($" + {Off(i)}*{Rough()}", $"{miss} == 0"),
                2 => ($" + if({miss} == 0, 0, x{i}/(x{i} + x{rival}))", ""),
                _ => ($" + 5*{Pick("sin", "floor", "exp")}(3*x{rival})", ""),
            };
            return $"[[players]]\nvariables.x{i} = {{ min = 0, {Pick("max = 2", "max = 2", "max = 7", "search = [0, 2]")} }}\n"
                + $"minimize = '{cost}{extra}'\nconstraints = [{(constraint == "" ? "" : $"'{constraint}'")}]";
        }

        /// <summary>Never negative.</summary>
        private string Rough() => Pick(
            "1", $"(1 + sin(9*x{Anyone}))", $"(x{Anyone} < x{Anyone})", $"(x{Anyone} == x{Anyone})", $"x{Anyone}*x{Anyone}",
            $"abs(x{Anyone} - x{Anyone})", $"if(x{Anyone} + x{Anyone} >= 2, 3, 0.5)", $"mod(x{Anyone}, 0.5)");
    }
}
