using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using static System.FormattableString;

namespace Cbo.Verification;

/// <summary>A run of one round, which checks a profile that the user brings.</summary>
internal sealed class VerifyMethod : IMethod
{
    private readonly GameModel _game;
    private readonly CheckProcedure _check;
    private readonly double[] _profile;

    public VerifyMethod(GameModel game, SolverSettings settings, IReadOnlyList<double> profile)
        : this(new CheckProcedure(new Verifier(game, Domain.AllOf(game), settings)), profile)
    {
    }

    public VerifyMethod(CheckProcedure check, IReadOnlyList<double> profile)
    {
        DemandFit(check.Verifier.Game, profile);
        (_game, _check, _profile) = (check.Verifier.Game, check, [.. profile]);
    }

    public int PartCount => _check.Verifier.Partition.PartCount;

    public int PlayerCount => _game.Players.Count;

    /// <exception cref="BadInputException">The profile is not one of this game.</exception>
    public static void DemandFit(GameModel game, IReadOnlyList<double> profile)
    {
        if (profile.Count != game.Variables.Count)
            throw new BadInputException($"The profile has {profile.Count} values, for {game.Variables.Count} variables.");
        foreach (var (variable, value) in game.Variables.Zip(profile))
        {
            if (!double.IsFinite(value) || value < variable.Min || value > variable.Max)
            {
                throw new BadInputException(
                    Invariant($"{variable.Name} = {value} is outside its bounds, {variable.Min} to {variable.Max}."));
            }

            if (variable.Set is { } set && set.Nearest(value) != value)
                throw new BadInputException(Invariant($"{variable.Name} = {value} is not allowed: it must be {set.Describe()}."));
        }
    }

    public long WorkingBytes => _game.WorkingBytes();

    public long StateBytes(int part) => 0;

    public ICoordinator CreateCoordinator() => new Coordinator(this);

    public IRoundPart CreatePart(int part) => new StatelessPart(part);

    public IRound Open(double[] broadcast) => _check.Open(broadcast, attempt: -1);

    private sealed class Coordinator(VerifyMethod method) : ICoordinator
    {
        public double[] Broadcast => method._profile;

        public Solution? Solution { get; private set; }

        public Progress Progress => new(Solution?.Rounds ?? 0, 1, null);

        public void Accept(IReadOnlyList<double[]> reports, CancellationToken cancellation)
        {
            var (check, tally) = method._check.Read(method._profile, reports, cancellation);
            Solution = SolutionOf(check, rounds: 1) with { Notes = [.. method._check.NotesOn(tally)] };
        }

        public void StopAtTimeLimit() => Solution = SolutionOf(method._check.Verifier.Evaluate(method._profile), rounds: 0) with
        {
            Verdict = Verdict.NotFound,
            Reason = "The time limit came before the check had finished, so the profile may or may not be an equilibrium.",
            Stopped = StopReason.TimeLimit,
        };

        // With a single round there is nothing to keep between rounds.
        public void Save(Stream stream)
        {
        }

        public void Load(Stream stream)
        {
        }

        private Solution SolutionOf(ProfileCheck check, long rounds)
        {
            var answer = check.ToAnswer();
            return new Solution(check.Verdict, answer, rounds, check.Evaluations, Fingerprint.Of(answer))
            {
                Reason = check.Reason,
                Variance = method._game.SquaredError(method._profile),
            };
        }
    }
}
