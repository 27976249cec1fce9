using System.Runtime.InteropServices;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Simulations;

/// <summary>
/// Cuts the search's experiments into batches. A checkpoint holds only their results: the search is a pure function of those,
/// so loading replays it, and asks the user's code nothing.
/// </summary>
internal sealed class SurrogateCoordinator : ICoordinator
{
    private readonly SimulatedGame _game;
    private readonly int _batchSize;
    private readonly SurrogateSearch _search;
    private readonly IEnumerator<Experiment[]> _requests;
    private readonly History _history = new();
    private readonly List<Experiment> _finished = [];
    private readonly Queue<Experiment> _pending = [];

    // The objectives so far of the first pending experiment.
    private readonly List<double> _partial = [];
    private long _rounds;

    public SurrogateCoordinator(SimulatedGame game, double[]? profile, int batchSize)
    {
        (_game, _batchSize, _search) = (game, batchSize, new SurrogateSearch(game, profile));
        _requests = _search.Run().GetEnumerator();
        TryRefill();
        Broadcast = Encode();
    }

    public double[] Broadcast { get; private set; }

    public Solution? Solution { get; private set; }

    /// <summary>The total is a forecast, since batches differ in size and the search may leave part of the budget.</summary>
    public Progress Progress => new(
        _rounds, Solution?.Rounds ?? _rounds + 1 + ((_game.Budget - Evaluations) / _batchSize), _history.Latest);

    private int Evaluations => _game.Budget - _search.Log.Left - _pending.Sum(experiment => experiment.Count) + Begun;

    private int Begun => _pending.TryPeek(out var first) ? _partial.Count / first.Width : 0;

    public void Accept(IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        (_rounds, _search.Log.Cancellation) = (_rounds + 1, cancellation);
        _partial.AddRange(reports.SelectMany(report => report));
        while (_pending.TryPeek(out var first) && first.Count * first.Width is var length && _partial.Count >= length)
        {
            first.Record(CollectionsMarshal.AsSpan(_partial)[..length]);
            _partial.RemoveRange(0, length);
            _finished.Add(_pending.Dequeue());
        }

        var goesOn = TryRefill();
        var error = _game.Model.SquaredError(_search.Profile) ?? double.NaN;
        _history.Add(_rounds, error, residual: double.NaN, spread: double.NaN, _search.Best?.Regret ?? double.NaN);
        if (!goesOn)
            Conclude(isOutOfTime: false);
        Broadcast = Encode();
    }

    public void StopAtTimeLimit() => Conclude(isOutOfTime: true);

    public void Save(Stream stream) => Sync(Archive.Saving(stream));

    public void Load(Stream stream)
    {
        Sync(Archive.Loading(stream));
        Broadcast = Encode();
    }

    /// <summary>Lets the search go on until it needs an experiment. False if it has ended.</summary>
    private bool TryRefill()
    {
        while (_pending.Count == 0 && _requests.MoveNext())
            Array.ForEach(_requests.Current, _pending.Enqueue);
        return _pending.Count > 0;
    }

    private double[] Encode() => EvaluationRound.Encode(_pending
        .SelectMany(experiment => Enumerable.Range(0, experiment.Count).Select(index => (experiment, index)))
        .Skip(Begun).Take(_batchSize)
        .Select(each => (each.experiment.Simulator, each.experiment[each.index])));

    private void Conclude(bool isOutOfTime) =>
        Solution = SurrogateConclusion.From(_search, _rounds, Evaluations, isOutOfTime) with { History = _history.ToRows() };

    private void Sync(Archive archive)
    {
        var count = archive.Scalar<int>(_finished.Count);
        for (var index = 0; index < count; index++)
        {
            if (archive.IsLoading)
                _finished.Add(_pending.Dequeue());
            _finished[index].Sync(archive);
            if (archive.IsLoading && !TryRefill() && index < count - 1)
                throw new InvalidDataException("The checkpoint has results that the search did not ask for.");
        }

        archive.List(_partial);
        archive.Value(ref _rounds);
        _history.Sync(archive);
    }
}
