using Cbo.BestReplies;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Stages;

/// <summary>
/// Checks that a profile is the play of a subgame-perfect equilibrium. The verifier checks each later mover in the game that the
/// first stage leaves, and each early mover in the <see cref="EarlyGame"/>. A part's report ends with a <see cref="StageTally"/>.
/// </summary>
internal sealed class StagesCheck(GameModel game, SolverSettings settings)
    : CheckProcedure(new Verifier(game, Domain.AllOf(game), settings))
{
    private readonly SolverSettings _settings = settings;

    // Making it may call the user's code.
    private readonly Lazy<StageLayout> _layout = new(() => new StageLayout(game), LazyThreadSafetyMode.PublicationOnly);

    public StageLayout Layout => _layout.Value;

    public override IStatelessRound Open(double[] profile, long attempt) => new Round(this, profile, attempt);

    public override (ProfileCheck Check, double[] Tally) Read(
        double[] profile, IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        var tally = reports.Select(report => StageTally.From(report.AsSpan(^StageTally.Length))).Aggregate((a, b) => a + b);
        var check = Verifier.Read(profile, [.. reports.Select(report => report[..^StageTally.Length])], cancellation);
        return (check, tally.ToNumbers());
    }

    public override IEnumerable<string> NotesOn(double[] tally) => StageTally.From(tally).Notes();

    private sealed class Round : IStatelessRound
    {
        private readonly StagesCheck _check;
        private readonly StageLayout _layout;
        private readonly long _attempt;
        private readonly CheckRound _whole;
        private readonly Verifier _laterVerifier;
        private readonly CheckRound _later;

        public Round(StagesCheck check, double[] profile, long attempt)
        {
            (_check, _layout, _attempt) = (check, check.Layout, attempt);
            _whole = check.Verifier.Open(profile, attempt, searches: false);
            var later = _layout.LaterGameAfter(profile);
            _laterVerifier = new Verifier(later, Domain.AllOf(later), check._settings);
            _later = _laterVerifier.Open(profile, attempt, searches: true);
        }

        public double[] Play(int part, CancellationToken cancellation)
        {
            var (partition, reports, tally) = (_check.Verifier.Partition, _whole.Play(part, cancellation), default(StageTally));
            for (var (player, end) = partition.PlayersOf(part); player < end; player++)
            {
                var report = new CheckReport(reports.AsSpan(partition.RecordInPart(player, CheckReport.Scalars)));
                if (Array.BinarySearch(_layout.LaterPlayers, player) >= 0)
                    _laterVerifier.Play(_later, player, report, cancellation);
                if (Array.BinarySearch(_layout.EarlyPlayers, player) is >= 0 and var early)
                    tally += CheckEarlyMove(player, early, report, cancellation);
            }

            return [.. reports, .. tally.ToNumbers()];
        }

        /// <summary>The report keeps the worse of a player's two checks, and no proof.</summary>
        private StageTally CheckEarlyMove(int player, int early, CheckReport report, CancellationToken cancellation)
        {
            var profile = _whole.Profile;
            var later = new LaterGame(_layout, _check._settings, profile, cancellation);
            var game = new EarlyGame(_layout, later, profile, cancellation);
            var (verifier, moves) = (new Verifier(game, Domain.AllOf(game), _check._settings), _layout.EarlyPartOf(profile));
            var found = new CheckReport(new double[CheckReport.Scalars + game.Players[early].Dimension]);
            verifier.Play(verifier.Open(moves, _attempt, searches: true), early, found, cancellation);

            // The profile's own later play may be an equilibrium, but not the one that the early movers would get.
            var chosen = later.AfterReference;
            if (chosen.Ending == Ending.Settled && !Equilibria.AreSame(_layout.Domains, profile, chosen.Profile)
                && found.Outcome <= CheckOutcome.WouldMove && GainBy(chosen.Profile, player, cancellation) is > 0 and var gain)
                (found.Outcome, found.Regret) = (CheckOutcome.WouldMove, found.Regret + gain);

            if (found.Outcome > report.Outcome || (found.Outcome == report.Outcome && found.Regret > report.Regret))
            {
                found.BestMove.CopyTo(moves.AsSpan(game.Players[early].Offset));
                var play = found.Outcome == CheckOutcome.NoGain && found.Regret == 0 ? profile : game.PlayAfter(moves).Profile;
                (report.Outcome, report.Regret) = (found.Outcome, found.Regret);
                play.AsSpan(_check.Verifier.Partition.VariablesOf(player)).CopyTo(report.BestMove);
            }

            report.RegretBound = double.NaN;
            report.Evaluations += found.Evaluations + later.Used.Evaluations;
            report.Work += found.Work + later.Used.Work;
            return game.Tally with { SeveralAtAnswer = chosen.IsOneOfSeveral ? 1 : 0 };
        }

        private double GainBy(double[] other, int player, CancellationToken cancellation)
        {
            var (given, chosen) = (CostAt(_whole.Profile), CostAt(other));
            return LaterGame.IsClearlyBelow(chosen, given) ? given - chosen : 0;

            double CostAt(double[] profile) =>
                _layout.CostOf(_layout.Game.At(profile), profile, player, cancellation) is var (own, offset) ? own + offset : 0;
        }
    }
}
