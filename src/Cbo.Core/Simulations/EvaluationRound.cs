using Cbo.Model;
using Cbo.Rounds;

namespace Cbo.Simulations;

/// <summary>
/// A batch of evaluations. Each part takes a run of them, so the parts' reports end to end are in the batch's order.
/// </summary>
internal sealed class EvaluationRound(SimulatedGame game, double[] broadcast, int parts) : IStatelessRound
{
    // The simulator and the sample, which the profile follows.
    private const int Scalars = 2;

    public static double[] Encode(IEnumerable<(int Simulator, Evaluation Evaluation)> batch) =>
        [.. batch.SelectMany(each => (double[])[each.Simulator, each.Evaluation.Sample, .. each.Evaluation.Profile])];

    public double[] Play(int part, CancellationToken cancellation)
    {
        var length = Scalars + game.Domains.Length;
        var (count, report) = (broadcast.Length / length, new List<double>());
        var (from, to) = (count * part / parts, count * (part + 1) / parts);

        while (from < to)
        {
            var number = broadcast[from * length];
            var evaluations = Enumerable.Range(from, to - from).Select(index => index * length)
                .TakeWhile(at => broadcast[at] == number)
                .Select(at => new Evaluation(broadcast[(at + Scalars)..(at + length)], (int)broadcast[at + 1]))
                .ToArray();
            var simulator = game.Simulators[(int)number];
            var objectives = new double[evaluations.Length * simulator.Players.Length];
            simulator.Run(evaluations, objectives, cancellation);
            report.AddRange(objectives);
            from += evaluations.Length;
        }

        return [.. report];
    }
}
