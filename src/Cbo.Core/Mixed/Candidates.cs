using Cbo.Lanes;
using Cbo.Numerics;
using Cbo.Search;
using Cbo.Verification;

namespace Cbo.Mixed;

/// <summary>
/// Chooses a player's moves for the next finite game. The double oracle method adds its best replies (Adam, Horčík, Kasl and
/// Kroupa 2021). Alone, those would take a round for each atom of a density, and bids would only ever creep up by a hair. So a
/// player with one variable also gets the points halfway between its atoms, and any other the best of a sample.
/// </summary>
internal static class Candidates
{
    // Moves that were not played stay for a while, or the rounds could go in circles. The nearest to a best reply stay longest.
    private const int LeastUnused = 48, AtomsPerUnused = 4;

    // Each move adds a cost to the tables for every combination of the rivals' moves.
    private const int ManyCases = 2048, FewUnused = 8;

    // A gap is halved if a move inside it gains this share of the regret, or if a rival might by passing its atoms.
    private const double LeastGainToSplit = 0.25, LeastWeightToSplit = 0.5;

    // Once the atoms are many, each costs time, so a gap is left if its gain and its weight are within these many tolerances.
    private const int FewAtoms = 128;
    private const double GainToLeave = 0.8, WeightToLeave = 3;

    // A gap that is far wider than most of those that are split gets more parts, or it would lag behind turn after turn.
    private const int MostHalvings = 3;

    // As a share of the variable's range: a step that crosses a jump beside a move, and changes nothing else.
    private const double Hair = 1e-9;

    // A jump of more than this many times the gain is not made by just one atom of a rival's density.
    private const double LargeJump = 4;

    // Probabilities and regrets that agree this well do not do so by chance.
    private const double Alike = 1e-4;

    private const int SamplesPerAtom = 16, LeastSamples = 512;

    private static readonly double[] Inside = [0.05, 0.35, 0.65, 0.95];

    /// <summary>The most needed come first. The probabilities are a guess at the next equilibrium.</summary>
    /// <param name="last">The last candidates, of which the player's own mixture is the support.</param>
    /// <param name="promising">Moves that are worth a place whatever they gain now.</param>
    public static Mixture Next(
        MixedPlayer player, MixedReply reply, PlayerOutcome outcome, Mixture last, IEnumerable<double[]> promising, NoiseKey key)
    {
        var (own, typical) = (player.Own, 0.5 / (1 + player.Own.Count));
        var gains = reply.Moves.Where(move => reply.GainOf(move) > Move.ClearDifference(reply.Cost)
            && !UnboundednessTest.IsAtHorizon(player.Domains, player.Subproblem.Domains, move.Point)).ToList();
        List<(double Weight, double[] Move)> finer;
        if (player.Domains.Count(domain => domain.Count > 1) == 1)
        {
            var jumps = gains.ConvertAll(move => JumpBeside(player, move));
            var allowed = own.Count > FewAtoms ? player.Settings.Tolerance : 0;
            var gaps = Gaps(
                player, reply, last,
                leastGain: Math.Max(LeastGainToSplit * outcome.Report.Regret, GainToLeave * allowed * outcome.Range),
                leastWeight: jumps is [0, ..] ? 1 : Math.Max(LeastWeightToSplit * outcome.Share, WeightToLeave * allowed));
            var cuts = gaps.SelectMany(gap => gap.Cuts.Select(point => (gap.Weight, Point: point))).ToList();
            finer = [.. cuts.Zip(player.Try(cuts.ConvertAll(cut => cut.Point)))
                .Where(pair => pair.Second.IsAdmissible).Select(pair => (pair.First.Weight, pair.Second.Point))];

            // A move at a small jump would only invite the rival to go a hair further. Finer atoms smooth such jumps away.
            gains = [.. gains.Where((move, rank) => jumps[rank] == 0 || (rank == 0
                && (jumps[0] > LargeJump * reply.GainOf(move) || !gaps.Exists(gap => gap.Covers(move.Point)))))];
        }
        else
        {
            finer = [.. Sample(player, reply, new RandomSequence(key)).Select(move => (typical, move))];
        }

        var room = player.Problem.Cases.Length > ManyCases ? FewUnused : Math.Max(LeastUnused, own.Count / AtomsPerUnused);
        var unused = player.Try([.. last.Entries.Where(entry => entry.Probability == 0).Select(entry => entry.Move)])
            .OrderBy(move => move.Cost)
            .Take(room);
        IEnumerable<(double Weight, double[] Move)> all =
        [
            .. own.Entries.OrderByDescending(atom => atom.Probability),
            .. gains.Select(move => move.Point).Concat(promising).Select(move => (typical / (1 + gains.Count), move)),
            .. finer,
            .. unused.Select(move => (0.0, move.Point)),
        ];
        return Mixture.Of(all.DistinctBy(entry => entry.Move, Mixture.SameMove));
    }

    /// <summary>
    /// Players who have fared alike get the same candidates, or rounding would pull a symmetric game's players apart. Nothing
    /// shows whether their constraints are alike.
    /// </summary>
    public static Mixture[] KeepAlike(MixedMethod method, Mixture[] next, Assessment last)
    {
        return method.Game.Constraints.Count > 0 ? next : [.. next.Select((_, player) =>
            next[Enumerable.Range(0, player + 1).First(first => first == player || AreAlike(first, player))])];

        bool AreAlike(int first, int second)
        {
            var (one, other) = (last.Mixtures[first], last.Mixtures[second]);
            return one.Count > 1 && one.Moves.SequenceEqual(other.Moves, Mixture.SameMove)
                && method.DomainsOf(first).SequenceEqual(method.DomainsOf(second))
                && Vectors.Length(one.Probabilities.Plus(-1, other.Probabilities)) < Alike
                && Math.Abs(last.Outcomes[first].Share - last.Outcomes[second].Share) < Alike * last.Outcomes[first].Share;
        }
    }

    /// <summary>
    /// The gaps that are worth halving, the likeliest first: those with good moves inside, and where there are jumps, those
    /// beside atoms, since it is the rivals who gain when an atom is large.
    /// </summary>
    private static List<Gap> Gaps(MixedPlayer player, MixedReply reply, Mixture last, double leastGain, double leastWeight)
    {
        var line = last.Entries.OrderBy(entry => entry.Move, Mixture.MoveOrder).ToArray();
        var gaps = line.Zip(line.Skip(1), (from, to) => new Gap(from.Move, to.Move, (from.Probability + to.Probability) / 2))
            .Where(gap => player.Distance(gap.From, gap.To) > Hair).ToList();
        var gains = player.Try([.. gaps.SelectMany(gap => Inside.Select(gap.At))])
            .Chunk(Inside.Length).Select(moves => moves.Max(reply.GainOf));
        gaps = [.. gaps.Zip(gains).Where(pair => pair.Second > leastGain || pair.First.Weight > leastWeight)
            .Select(pair => pair.First)];
        var usual = gaps.Select(WidthOf).Order().ElementAtOrDefault(gaps.Count / 2);
        return [.. gaps.OrderByDescending(gap => gap.Weight)
            .Select(gap => gap with { Parts = 1 << Math.Clamp(1 + NearestLog(WidthOf(gap) / usual), 1, MostHalvings) })];

        double WidthOf(Gap gap) => player.Distance(gap.From, gap.To);
        static int NearestLog(double ratio) => Math.ILogB(Math.Sqrt(2) * ratio);
    }

    /// <summary>By how much the cost jumps up on just one side of a move, or 0 if it does not.</summary>
    private static double JumpBeside(MixedPlayer player, Move move)
    {
        double[] step = [.. player.Domains.Select(domain => Hair * domain.Width)];
        double[] sides = [1, -1, 2, -2];
        var rises = player.Try(Array.ConvertAll(sides, side => move.Point.Plus(side, step)))
            .Select(side => side.Cost - move.Cost).ToArray();
        var (isJumpAhead, isJumpBehind) = (IsJump(rises[0], rises[2]), IsJump(rises[1], rises[3]));
        return isJumpAhead == isJumpBehind || player.Subproblem.HasDiscrete ? 0 : rises[isJumpAhead ? 0 : 1];

        // A slope would rise twice as much over twice the step.
        bool IsJump(double near, double far) => near > Hair * Math.Abs(move.Cost) && far < 1.1 * near;
    }

    /// <summary>The moves that gain most among samples around the atoms and between them.</summary>
    private static IEnumerable<double[]> Sample(MixedPlayer player, MixedReply reply, RandomSequence random)
    {
        var atoms = player.Own.Moves;
        var samples = Enumerable.Range(0, Math.Max(LeastSamples, SamplesPerAtom * atoms.Length)).Select(turn =>
        {
            var (atom, other) = (atoms[random.Below(atoms.Length)], atoms[random.Below(atoms.Length)]);
            if (turn % 2 == 0)
                return atom.Plus(random.Uniform(), other.Plus(-1, atom));
            var point = new double[atom.Length];
            MultistartSampler.Draw(player.Subproblem.Domains, atom, turn / 2, random, point);
            return point;
        });
        return player.Try([.. samples]).Where(move => reply.GainOf(move) > Move.ClearDifference(reply.Cost))
            .OrderBy(move => move.Cost).Select(move => move.Point).Distinct(Mixture.SameMove).Take(2 + (atoms.Length / 2));
    }

    /// <summary>The stretch between two neighbouring candidates of a player with one variable.</summary>
    /// <param name="Weight">Their mean probability.</param>
    private sealed record Gap(double[] From, double[] To, double Weight, int Parts = 2)
    {
        public double[] At(double share) => From.Plus(share, To.Plus(-1, From));

        public IEnumerable<double[]> Cuts => Enumerable.Range(1, Parts - 1).Select(cut => At((double)cut / Parts));

        public bool Covers(double[] move) =>
            Mixture.MoveOrder.Compare(From, move) <= 0 && Mixture.MoveOrder.Compare(move, To) <= 0;
    }
}
