namespace Cbo.Adaptive;

/// <summary>
/// Newton's method on the replies. An iteration takes many rounds and is written as straight-line code, so a
/// checkpoint holds the responses heard since it began, and loading plays them again.
/// </summary>
internal sealed class NewtonSearch : ProfileSearch
{
    private const int MaxIterations = 60, Patience = 6;

    // The response that the iteration starts from, and then those to its trials.
    private readonly List<Response> _heard = [];
    private NewtonIteration? _iteration;
    private double _gain = 1;
    private Stall _stall = new();

    public NewtonSearch(JointSpace space, double[] start, double caution)
        : base(space, caution) => Propose(start);

    public override bool Advance(IReadOnlyList<Response> responses)
    {
        var response = responses[0];
        KeepIfBest(response);

        // Rivals amplify each other's rounding errors by the gain.
        if (IsExact || Unrest < 1e-12 * _gain || response.HasRunOff)
            return false;

        _heard.Add(response);
        if (_iteration?.Hear(response) != true)
        {
            _stall.Observe(response.Size, share: 0.5);
            if (_stall.Steps == MaxIterations || _stall.Length >= (Unrest < 1e-9 ? 1 : IsClose ? 2 : Patience))
                return false;

            // An iteration ends on its last trial.
            _gain = _iteration?.Gain ?? _gain;
            _heard.RemoveRange(0, _heard.Count - 1);
            _iteration = new NewtonIteration(Space, response, _gain);
        }

        Propose(_iteration.Trial);
        return true;
    }

    public override void Sync(Archive archive)
    {
        base.Sync(archive);
        Space.Sync(archive, _heard);
        archive.Value(ref _gain);
        archive.Value(ref _stall);
        if (!archive.IsLoading || _heard.Count == 0)
            return;

        _iteration = new NewtonIteration(Space, _heard[0], _gain);
        foreach (var response in _heard.Skip(1))
            _iteration.Hear(response);
    }
}
