using System.Runtime.CompilerServices;
using Cbo.Files;

namespace Cbo.Formulas;

/// <summary>
/// Counts the work and the memory of writing a game out, so that one which explodes is refused early. A step is one visit to
/// a subexpression. No clock is read: every machine with the memory accepts the same games.
/// </summary>
/// <param name="memory">In bytes. Running out of it could fail any other thread of a node.</param>
internal sealed class StepBudget(long memory)
{
    private const int StepsBeforeForecast = 2_000_000;
    private const int BytesPerStep = 12;

    private long _spent;
    private long _bytes;
    private long _items;
    private (long Steps, long Bytes) _unpaced;
    private long _stop;
    private Location _formula;

    public static long MachineMemory { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>How many subexpressions are being written out, one within another.</summary>
    public int Depth { get; set; }

    /// <summary>The work so far from which forecasts are made.</summary>
    public (long Steps, long Bytes) Paced => (_spent - _unpaced.Steps, _bytes - _unpaced.Bytes);

    private long FormulaSteps => Limits.FormulaSteps + (Limits.FormulaStepsPerItem * _items);

    private long GameSteps => Limits.GameSteps + (Limits.GameStepsPerItem * _items);

    /// <summary>Raises the limits on steps for this many variables, or rows of data.</summary>
    public void AllowFor(long items) => _items += items;

    /// <summary>Charges the steps that follow to the formula at this spot, unless it is being used by another.</summary>
    public void Begin(Location formula)
    {
        if (Depth == 0)
            (_formula, _stop) = (formula, Math.Min(_spent + FormulaSteps, GameSteps));
    }

    public void Spend(int steps)
    {
        if ((_spent += steps) > _stop)
            throw _spent > GameSteps ? TooManySteps(_formula) : FormulaTooLarge();
    }

    /// <summary>Spends steps on something that stays in memory.</summary>
    public void Keep(int steps)
    {
        Spend(steps);
        Reserve(steps * BytesPerStep, _formula);
    }

    /// <summary>Counts memory before it is taken.</summary>
    public void Reserve(long bytes, Location at)
    {
        if ((_bytes += bytes) > memory)
            throw TooLittleMemory(at, _bytes);
    }

    /// <summary>Refuses the game now if steps that are sure to come can't fit.</summary>
    public void Foresee(long steps, Location at)
    {
        if (_spent + steps > GameSteps)
            throw TooManySteps(at);
    }

    /// <summary>Lets only a share of the work since <see cref="Paced"/> was read count in forecasts.</summary>
    public void Discount((long Steps, long Bytes) since, double share) => _unpaced = (
        _unpaced.Steps + (long)((Paced.Steps - since.Steps) * (1 - share)),
        _unpaced.Bytes + (long)((Paced.Bytes - since.Bytes) * (1 - share)));

    public void Descend(Location at)
    {
        CheckDepth(++Depth, at);
        Spend(1);
    }

    public void Ascend() => Depth--;

    /// <summary>Runs like pieces of work, and gives up as soon as their pace shows that they can't all fit.</summary>
    public void Repeat(int count, Location at, Action<int> work)
    {
        Pace steps = default, bytes = default;
        for (var done = 0; done < count; done++)
        {
            var before = Paced;
            work(done);
            if (done == 0)
                continue;
            steps.Add(Paced.Steps - before.Steps);
            bytes.Add(Paced.Bytes - before.Bytes);
            if (steps.Sample <= StepsBeforeForecast)
                continue;
            if (_spent + steps.Forecast(done, count) > GameSteps)
                throw TooManySteps(at);
            if (_bytes + bytes.Forecast(done, count) is var needed && needed > memory)
                throw TooLittleMemory(at, needed);
        }
    }

    /// <summary>The limit fits a stack of one megabyte. A host with less gets the same error sooner, not a crash.</summary>
    public static void CheckDepth(int depth, Location at)
    {
        if (depth > Limits.Depth || (depth % 16 == 15 && !RuntimeHelpers.TryEnsureSufficientExecutionStack()))
            throw Limits.Passed(at, "Counting the formulas that it uses, this formula has more levels", Limits.Depth);
    }

    private BadInputException FormulaTooLarge() => _formula.Error(
        $"Written out, this formula passes the limit of {Limits.Text(FormulaSteps)} steps. "
        + "Look for nested long ranges, or formulas that double at each level.");

    private BadInputException TooManySteps(Location at) => at.Error(
        $"Written out for all players, the game passes the limit of {Limits.Text(GameSteps)} steps. "
        + "A sum is shared between players only if its body does not use the player's index.");

    private BadInputException TooLittleMemory(Location at, long needed) => at.Error(
        $"Written out for all players, the game passes the limit of this machine's memory: it needs about "
        + $"{Limits.Text((needed >> 20) + 1)} MB or more, and there are {Limits.Text(memory >> 20)} MB.");

    /// <summary>
    /// What like pieces of work cost. A piece may also pay for what the others share, as the first does, so only the lesser
    /// of two neighbours counts.
    /// </summary>
    private struct Pace
    {
        private long _previous;

        public long Sample { get; private set; }

        public void Add(long cost) => (Sample, _previous) = (Sample + Math.Min(cost, _previous), cost);

        public readonly long Forecast(int done, int count) => Sample / (done - 1) * (count - 1 - done);
    }
}
