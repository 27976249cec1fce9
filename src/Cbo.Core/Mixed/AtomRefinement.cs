using Cbo.Model;
using Cbo.Numerics;
using Cbo.Search;

namespace Cbo.Mixed;

/// <summary>
/// Looks for an exact equilibrium with few atoms near an approximate one. A grid can only straddle a true atom, so neighbours are
/// merged first. The atoms and their probabilities then move, by the Levenberg-Marquardt method, until each atom is a local
/// optimum and all of a player's atoms pay the same. It needs only the values of the costs.
/// </summary>
internal sealed class AtomRefinement(MixedMethod method, double[] ranges, CancellationToken cancellation)
{
    private const int MostAtoms = 24, MostUnknowns = 160, MostIterations = 25, MostDampings = 6, MostDrops = 4;

    // Unknowns times profiles, which is what one matrix costs.
    private const double MostEffort = 2e6;

    // In units of an atom's scales. The first is near the cube root of the rounding unit, which suits central differences.
    private const double SlopeStep = 1e-5, MatrixStep = 1e-6;

    // How far an atom goes down its gradient to show what the constraints leave of it, for a slope of one range in one scale.
    private const double Descent = 1e-3;

    // As shares of the range of payoffs: a bend that is too slight for a kink, and a hill that is only rounding.
    private const double NoBend = 1e-9, NoHill = 1e-12;

    // The errors are in ranges and scales. Steps that end above the second of these were not near a solution.
    private const double FirstDamping = 1e-10, NearSolution = 1e-2, Settled = 1e-14;

    // The unknowns are all probabilities, and the variables of each atom that are free to move. Null stands for a probability.
    private List<(int Player, int Atom, int? Variable, double Unit)> _unknowns = [];

    public long Evaluations { get; private set; }

    /// <summary>The time spent, in evaluations of a simple objective.</summary>
    public long Work { get; private set; }

    /// <summary>
    /// Proposals: the merged atoms, and the moved ones if they reach a solution. None if the atoms are a density.
    /// </summary>
    public List<Mixture[]> From(Mixture[] supports)
    {
        var merged = ForEachPlayer(supports, player => Merged(player)?.Support);
        if (merged.Contains(null))
            return [];

        Mixture[] mixtures = merged!;
        for (var drops = 0; drops <= MostDrops; drops++)
        {
            var profiles = mixtures.Aggregate(1.0, (product, own) => product * own.Count);
            var most = mixtures.Sum(own => own.Count * (1 + own.Moves[0].Length));
            if (most > MostUnknowns || most * profiles > MostEffort)
                break;

            _unknowns = [.. ForEachPlayer(mixtures, UnknownsOf).SelectMany(unknowns => unknowns)];
            var (solved, error) = Solve(mixtures);
            if (!(error < NearSolution))
                break;
            if (solved.All(own => own.Probabilities.Min() > 0))
            {
                var settled = ForEachPlayer(solved, player => Mixture.Of(player.Own.Probabilities.Zip(Settle(player))).Support);
                return [merged!, settled];
            }

            // An atom that would need a negative probability does not belong.
            mixtures = [.. mixtures.Zip(solved, (before, after) => after.Probabilities.Min() is <= 0 and var least
                ? Mixture.Of(before.Entries.Where((_, atom) => atom != Array.IndexOf(after.Probabilities, least)))
                : before)];
        }

        return [merged!];
    }

    /// <summary>
    /// Atoms are merged if no hill of the cost stands between them. Their mean is far nearer the optimum than either.
    /// </summary>
    private Mixture? Merged(MixedPlayer player)
    {
        var (own, noise) = (player.Own, NoHill * ranges[player.Index]);
        var clusters = new List<List<(double Probability, Move Move)>>();
        foreach (var atom in own.Probabilities.Zip(player.Try(own.Moves)).OrderByDescending(atom => atom.First))
        {
            var nearest = clusters.Where(cluster => !player.DifferInDiscrete(cluster[0].Move.Point, atom.Second.Point))
                .SelectMany(cluster => cluster.Select(member => (Cluster: cluster, member.Move)))
                .OrderBy(member => player.Distance(member.Move.Point, atom.Second.Point)).FirstOrDefault();
            if (nearest.Cluster is not null && !HasHillBetween(nearest.Cluster[0].Move, atom.Second))
                nearest.Cluster.Add(atom);
            else
                clusters.Add([atom]);
            if (clusters.Count > MostAtoms)
                return null;
        }

        return Mixture.Of(clusters.Select(cluster =>
        {
            var mean = player.Subproblem.Try(Mixture.Of(cluster.Select(member => (member.Probability, member.Move.Point))).Mean);
            var best = cluster.Select(member => member.Move).MinBy(move => move.Cost);
            return (cluster.Sum(member => member.Probability), (mean.Cost <= best.Cost + noise ? mean : best).Point);
        }));

        bool HasHillBetween(Move from, Move to) => Vector512.GreaterThanAny(
            player.Subproblem.Along(from.Point, to.Point.Plus(-1, from.Point), (Block.Indices + Block.One) / 9),
            Vector512.Create(Math.Max(from.Cost, to.Cost) + noise));
    }

    /// <summary>A variable stays where it is if it is discrete, or at a kink or a jump, where it has no slope to go by.</summary>
    private IEnumerable<(int Player, int Atom, int? Variable, double Unit)> UnknownsOf(MixedPlayer player)
    {
        List<(int, int, int?, double)> unknowns = [];
        foreach (var (atom, move) in player.Own.Moves.Index())
        {
            unknowns.Add((player.Index, atom, null, 1));
            foreach (var (k, unit) in Domain.Scales(player.Domains, move).Index())
            {
                var (domain, step) = (player.Domains[k], SlopeStep * unit);
                if (domain.IsDiscrete || domain.Count == 1)
                    continue;

                // Over a quarter of the step, a smooth cost bends a sixteenth as much, and one with a kink a quarter.
                double[] steps = [0, step, -step, step / 4, -step / 4];
                var costs = player.CostsOf(Array.ConvertAll(steps, by => Shifted(move, k, by, domain)));
                var wide = Math.Abs(costs[1] + costs[2] - (2 * costs[0]));
                var isSmooth = wide < NoBend * ranges[player.Index] || wide > 8 * Math.Abs(costs[3] + costs[4] - (2 * costs[0]));
                if (isSmooth || move[k] - step < domain.Min || move[k] + step > domain.Max)
                    unknowns.Add((player.Index, atom, k, unit));
            }
        }

        return unknowns;
    }

    private static double[] Shifted(double[] move, int k, double step, Domain domain) =>
        [.. move[..k], domain.Clamp(move[k] + step), .. move[(k + 1)..]];

    private (Mixture[] Mixtures, double Error) Solve(Mixture[] mixtures)
    {
        var (size, errors, damping, matrix) = (_unknowns.Count, ErrorsAt(mixtures), FirstDamping, new DenseLu());
        for (var iteration = 0; iteration < MostIterations && Vectors.Length(errors) > Settled; iteration++)
        {
            var columns = Enumerable.Range(0, size).Select(index =>
            {
                var (player, atom, variable, unit) = _unknowns[index];
                var step = new double[size];
                var isAtTop = variable is { } k
                    && mixtures[player].Moves[atom][k] + (MatrixStep * unit) > method.DomainsOf(player)[k].Max;
                step[index] = isAtTop ? -MatrixStep : MatrixStep;
                return ErrorsAt(Moved(mixtures, step)).Plus(-1, errors).Times(1 / step[index]);
            }).ToArray();

            var before = Vectors.Length(errors);
            for (var attempt = 0; attempt < MostDampings && Vectors.Length(errors) == before; attempt++, damping *= 100)
            {
                matrix.Reset(size);
                double[] step = [.. columns.Select(column => -Vectors.Dot(column, errors))];
                for (var row = 0; row < size; row++)
                {
                    for (var column = 0; column < size; column++)
                        matrix.Row(row)[column] = Vectors.Dot(columns[row], columns[column]);
                    matrix.Row(row)[row] = (matrix.Row(row)[row] * (1 + damping)) + 1e-20;
                }

                if (!matrix.TryFactor(cancellation))
                    continue;
                matrix.Solve(step);
                if (step.All(double.IsFinite) && Moved(mixtures, step) is var next && ErrorsAt(next) is var after
                    && Vectors.Length(after) < before)
                    (mixtures, errors, damping) = (next, after, Math.Max(FirstDamping, damping / 100) / 100);
            }

            if (!(Vectors.Length(errors) < 0.95 * before))
                break;
        }

        return (mixtures, Vectors.Length(errors));
    }

    private Mixture[] Moved(Mixture[] mixtures, double[] step)
    {
        Mixture[] moved = [.. mixtures.Select(own => new Mixture([.. own.Probabilities], [.. own.Moves]))];
        foreach (var ((player, atom, variable, unit), change) in _unknowns.Zip(step))
        {
            if (variable is { } k)
                moved[player].Moves[atom] = Shifted(moved[player].Moves[atom], k, change * unit, method.DomainsOf(player)[k]);
            else if (moved[player].Count > 1)
                moved[player].Probabilities[atom] += change;
        }

        return moved;
    }

    /// <summary>One for each unknown, and all zero at a solution.</summary>
    private double[] ErrorsAt(Mixture[] mixtures) => [.. ForEachPlayer(mixtures, player =>
    {
        var (own, settled) = (player.Own, Settle(player));
        var costs = player.CostsOf(own.Moves);
        return _unknowns.Where(unknown => unknown.Player == player.Index).Select(unknown => unknown switch
        {
            { Variable: { } k } => (own.Moves[unknown.Atom][k] - settled[unknown.Atom][k]) / (Descent * unknown.Unit),
            { Atom: 0 } => own.Probabilities.Sum() - 1,
            _ => (costs[unknown.Atom] - costs[0]) / ranges[player.Index],
        }).ToArray();
    }).SelectMany(errors => errors)];

    /// <summary>
    /// Each atom after a short step down its gradient and back onto its constraints. A local optimum stays put.
    /// </summary>
    private double[][] Settle(MixedPlayer player)
    {
        var atoms = player.Own.Moves;
        var free = _unknowns.FindAll(unknown => unknown.Player == player.Index && unknown.Variable is not null);
        double[][] probes = [.. free.SelectMany(unknown => new[] { SlopeStep, -SlopeStep }.Select(step =>
            Shifted(atoms[unknown.Atom], unknown.Variable!.Value, step * unknown.Unit, player.Domains[unknown.Variable.Value])))];
        var costs = free.Count > 0 ? player.CostsOf(probes) : [];
        return [.. atoms.Select((move, atom) =>
        {
            // The step is in the scales in which the subproblem projects.
            var (point, subproblem) = (move.ToArray(), player.Around(move));
            foreach (var (index, unknown) in free.Index().Where(each => each.Item.Atom == atom))
            {
                var (k, up, down) = (unknown.Variable!.Value, 2 * index, (2 * index) + 1);
                var slope = (costs[up] - costs[down]) / (probes[up][k] - probes[down][k]);
                var factor = Descent * subproblem.Scales[k] * subproblem.Scales[k] / ranges[player.Index];
                point[k] -= double.IsFinite(slope) ? factor * slope : 0;
            }

            return subproblem.HasConstraints
                ? subproblem.Try(point).Point
                : [.. point.Select((value, k) => player.Domains[k].Clamp(value))];
        })];
    }

    private T[] ForEachPlayer<T>(Mixture[] mixtures, Func<MixedPlayer, T> work) => [.. mixtures.Select((_, index) =>
    {
        var player = new MixedPlayer(method, mixtures, index, cancellation);
        var result = work(player);
        (Evaluations, Work) = (Evaluations + player.Problem.Evaluations, Work + player.Work + (1000 * player.Own.Count));
        return result;
    })];
}
