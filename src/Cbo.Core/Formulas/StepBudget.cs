using System.Runtime.CompilerServices;
using Cbo.Files;

namespace Cbo.Formulas;

/// <summary>
/// Counts the work of writing a game out, so that one which explodes is refused early. A step is one visit to a piece of a
/// formula; what takes memory costs a few more. No clock is read: every machine with the memory accepts the same games.
/// </summary>
internal sealed class StepBudget
{
    private const int StepsBeforeForecast = 2_000_000;
    private const int BytesPerStep = 12;

    private static readonly long Memory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    // Running out of memory could fail any other thread of a node.
    private static readonly long MostSteps = Math.Min(Limits.GameSteps, Memory / BytesPerStep);

    private long _spent;
    private long _allowance = Limits.FormulaSteps;
    private long _stop;
    private int _depth;
    private Location _formula;

    public void AllowForVariable() => _allowance += Limits.StepsPerVariable;

    /// <summary>Charges the steps that follow to the formula at this spot, unless it is being used by another.</summary>
    public void Begin(Location formula)
    {
        if (_depth == 0)
            (_formula, _stop) = (formula, Math.Min(_spent + _allowance, MostSteps));
    }

    public void Spend(int steps)
    {
        if ((_spent += steps) <= _stop)
            return;
        throw _stop == MostSteps
            ? GameTooLarge(_formula)
            : _formula.Error($"Written out, this formula passes the limit of {Limits.Text(_allowance)} steps. "
                + "Look for nested long ranges, or formulas that double at each level.");
    }

    public void Descend(Location at)
    {
        CheckDepth(++_depth, at);
        Spend(1);
    }

    public void Ascend() => _depth--;

    /// <summary>Runs like pieces of work, and gives up as soon as their pace shows that they can't all fit.</summary>
    public void Repeat(int count, Location at, Action<int> work)
    {
        long previous = 0, sample = 0;
        for (var done = 0; done < count; done++)
        {
            var before = _spent;
            work(done);

            // A piece may also pay for what the others share, as the first does, so only the lesser of two neighbours counts.
            var cost = done == 0 ? 0 : _spent - before;
            (sample, previous) = (sample + Math.Min(cost, previous), cost);
            if (sample > StepsBeforeForecast && _spent + (sample / (done - 1) * (count - 1 - done)) > MostSteps)
                throw GameTooLarge(at);
        }
    }

    /// <summary>The limit fits a stack of one megabyte. A host with less gets the same error sooner, not a crash.</summary>
    public static void CheckDepth(int depth, Location at)
    {
        if (depth > Limits.Depth || (depth % 16 == 15 && !RuntimeHelpers.TryEnsureSufficientExecutionStack()))
            throw Limits.Passed(at, "Counting the formulas that it uses, this formula has more levels", Limits.Depth);
    }

    private static BadInputException GameTooLarge(Location at)
    {
        var reason = MostSteps < Limits.GameSteps ? $", which is what fits in {Limits.Text(Memory >> 20)} MB of memory" : "";
        return at.Error($"Written out for all players, the game passes the limit of {Limits.Text(MostSteps)} steps{reason}. "
            + "A sum is shared between players only if its body does not use the player's index.");
    }
}
