using System.Runtime.CompilerServices;
using Cbo.GameFiles;
using Cbo.Kkt;
using Cbo.Rounds;
using Cbo.Search;

namespace Cbo.Adaptive;

/// <summary>
/// Shortens each of a request's vectors to the entries that some players read, and appends to each trial what their
/// formulas are given of the other players. Opening puts the entries back in their places, with NaN in all the others.
/// </summary>
internal sealed class AdaptiveExcerpt : IExcerpt
{
    /// <summary>In a smaller game the whole broadcast costs no more than the message around it.</summary>
    private const int LeastVariables = 1000;

    /// <summary>The excerpts of one round share its decoding, and the passes over the tape.</summary>
    private static readonly ConditionalWeakTable<double[], Decoded> Broadcasts = [];

    private readonly AdaptiveMethod _method;
    private readonly FormulaGame _game;
    private readonly KktSystem? _system;
    private readonly PlayerReads _reads;

    // What the players read of a profile in their own moves, of one in a check, and of a trial with its prices.
    private readonly Entries _variables;
    private readonly Entries _checked;
    private readonly Entries _trial;

    // The same for a vector of the players, of the shared constraints, and of the joint conditions' unknowns.
    private readonly Entries _players;
    private readonly Entries _prices;
    private readonly Entries _unknowns;

    private AdaptiveExcerpt(AdaptiveMethod method, FormulaGame game, int first, int end)
    {
        (_method, _game, _system, _reads) = (method, game, method.Verifier.Conditions, game.ReadsOf(first, end));
        var (size, prices) = (method.Domains.Length, _reads.SharedConstraints);
        var own = Between(method.Partition.VariablesOf(first).Start.Value, method.Partition.VariablesOf(end - 1).End.Value);
        _variables = new([.. own], size);
        _checked = new([.. _reads.Tape.Variables.Union(Between(0, Math.Min(size, ExactPoints.MostRivals)))], size);
        _trial = new([.. own, .. prices.Select(price => size + price)], size + method.SharedCount);
        _players = new([.. Between(first, end)], game.Players.Count);
        _prices = new(prices, method.SharedCount);
        _unknowns = _system is null
            ? new([], 0)
            : new([.. prices, .. Between(_system.FirstUnknownOf(first), _system.FirstUnknownOf(end))], _system.Unknowns);
        (Players, Signature) = (first..end, _reads.Hash.With(_unknowns.Count).With(_checked.Count).Bits);
    }

    public Range Players { get; }

    public ulong Signature { get; }

    /// <summary>Null unless the game is large and made of formulas alone: the user's code may read any value.</summary>
    public static Func<Range, IExcerpt>? MakerFor(AdaptiveMethod method) =>
        method.Game is FormulaGame { Variables.Count: >= LeastVariables } game
            ? parts => new AdaptiveExcerpt(
                method, game, method.Partition.PlayersOf(parts.Start.Value).First,
                method.Partition.PlayersOf(parts.End.Value - 1).End)
            : null;

    public double[]? Cut(double[] broadcast)
    {
        var whole = Broadcasts.GetValue(broadcast, _ => new Decoded(_game, _system, broadcast));
        RoundRequest? request = whole.Request switch
        {
            KktRequest { Trial: var trial } => new KktRequest(trial with
            {
                Point = [.. _unknowns.Of(trial.Point), .. Given(whole, 0)],
                Diagonal = _unknowns.Of(trial.Diagonal),
            }),
            ReplyRequest reply when !whole.NeedsWideExponents => Resized(reply, (entries, vector) => entries.Of(vector)) with
            {
                Trials = [.. reply.Trials.Select(double[] (trial, index) => [.. _trial.Of(trial), .. Given(whole, index)])],
            },

            // A check shifts the profile, and so needs the variables behind the sums.
            CheckRequest check => check with { Profile = _checked.Of(check.Profile), KktPoint = _unknowns.Of(check.KktPoint) },

            // The units come from the largest value in the whole profile.
            ScalingRequest scaling => scaling,
            _ => null,
        };
        return request?.Encode(whole.Round);
    }

    public IRound Open(double[] excerpt)
    {
        var (request, round) = RoundRequest.Decode(excerpt);
        return request switch
        {
            KktRequest kkt => Open(kkt.Trial),
            ReplyRequest reply => Open(reply, round),
            CheckRequest check =>
                (check with { Profile = _checked.InPlace(check.Profile), KktPoint = _unknowns.InPlace(check.KktPoint) })
                .Open(_method, _method.KeyOf(round)),
            _ => request.Open(_method, _method.KeyOf(round)),
        };
    }

    private static IEnumerable<int> Between(int first, int end) => Enumerable.Range(first, end - first);

    private KktRound Open(KktTrial cut)
    {
        var trial = cut with { Point = _unknowns.InPlace(cut.Point), Diagonal = _unknowns.InPlace(cut.Diagonal) };
        var tapeValues = _reads.Tape.Evaluate(_system!.ProfileOf(trial.Point), cut.Point.AsSpan(_unknowns.Count));
        return new KktRound(_system, _method.Partition, trial, tapeValues);
    }

    private ReplyRound Open(ReplyRequest cut, long round)
    {
        var request = Resized(cut, (entries, vector) => entries.InPlace(vector)) with
        {
            Trials = [.. cut.Trials.Select(_trial.InPlace)],
        };
        var evaluated = request.Trials.Zip(
            cut.Trials, (trial, sent) => _game.AtTapeValues(_reads.Tape.Evaluate(trial, sent.AsSpan(_trial.Count))));
        return new ReplyRound(_method, request, _method.KeyOf(round), [.. evaluated]);
    }

    private ReplyRequest Resized(ReplyRequest request, Func<Entries, double[], double[]> resize) => request with
    {
        Anchor = resize(_variables, request.Anchor),
        Scaling = new(
            resize(_variables, request.Scaling.Units), resize(_players, request.Scaling.Stakes),
            resize(_prices, request.Scaling.Penalties)),
    };

    private double[] Given(Decoded whole, int trial)
    {
        var values = _reads.Tape.HasSums ? whole.TapeValues[trial] : whole.Profiles[trial];
        return Array.ConvertAll(_reads.Tape.Given, position => values[position]);
    }

    /// <summary>Some entries of a vector of this length. A vector that a request leaves empty stays so.</summary>
    private sealed class Entries(int[] indexes, int length)
    {
        public int Count => indexes.Length;

        public double[] Of(double[] whole) => whole.Length == 0 ? [] : Array.ConvertAll(indexes, index => whole[index]);

        public double[] InPlace(double[] entries)
        {
            if (entries.Length == 0)
                return [];
            var whole = GC.AllocateUninitializedArray<double>(length);
            Array.Fill(whole, double.NaN);
            for (var k = 0; k < indexes.Length; k++)
                whole[indexes[k]] = entries[k];
            return whole;
        }
    }

    private sealed class Decoded
    {
        private readonly Lazy<double[][]> _tapeValues;
        private readonly Lazy<bool> _needsWideExponents;

        public Decoded(FormulaGame game, KktSystem? system, double[] broadcast)
        {
            (Request, Round) = RoundRequest.Decode(broadcast);
            Profiles = Request switch
            {
                KktRequest kkt => [system!.ProfileOf(kkt.Trial.Point)],
                ReplyRequest reply => reply.Trials,
                _ => [],
            };
            _tapeValues = new(() => [.. Profiles.Select(profile => game.Tape.Evaluate(profile.AsSpan(0, game.Variables.Count)))]);
            _needsWideExponents = new(() => game.MayLeaveRange && TapeValues.Any(values => game.Tape.Widen(values) is not null));
        }

        public RoundRequest Request { get; }

        public long Round { get; }

        /// <summary>That of each trial. Prices may follow it.</summary>
        public IReadOnlyList<double[]> Profiles { get; }

        public double[][] TapeValues => _tapeValues.Value;

        public bool NeedsWideExponents => _needsWideExponents.Value;
    }
}
