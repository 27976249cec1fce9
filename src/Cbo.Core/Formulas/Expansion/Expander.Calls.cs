using Cbo.Files;
using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Expansion;

// Each value of a named formula is written out once. A recurrence may be far deeper than the stack, so the calls that are
// under way are kept in a list as well. When they nest too deeply the stack is unwound, and the list is worked off from its
// end. Each call that was restriction short then finds what it waited for already known.
internal sealed partial class Expander
{
    // Leaves most of Limits.Depth to the formula that is being written out.
    private const int DepthBeforeUnwinding = 120;
    private const int CallsShownAtEachEnd = 3;

    private static readonly Value UnderWay = new(int.MinValue, 0, 0);

    private readonly Dictionary<FormulaDefinition, FormulaMemo> _memos = [];
    private readonly List<PendingCall> _calls = [];

    /// <param name="use">Its parts are the arguments.</param>
    private Value Use(FormulaDefinition formula, Expr use, Scope? scope)
    {
        if (!_memos.TryGetValue(formula, out var memo))
            _memos[formula] = memo = new FormulaMemo(formula);
        Scope? arguments = null;
        Span<long> keys = stackalloc long[use.Parts.Length];
        for (var k = 0; k < keys.Length; k++)
        {
            var value = Evaluate(use.Parts[k], scope);
            keys[k] = IdentityOf(value, isRecurring: memo.Pending > 0);
            arguments = new Scope(formula.Arguments[k], value, arguments)
            {
                IsDistinctive = value.IsNode || Scope.Distinguishes(scope, use.Parts[k]),
            };
        }

        var entry = memo.Arguments.Add(keys);
        var isNew = entry == memo.Results.Count;
        if (!isNew && memo.Results[entry] != UnderWay)
            return memo.Results[entry];

        _calls.Add(new PendingCall(memo, entry, arguments));
        if (!isNew || _calls.Count > Limits.Recurrence)
            throw Endless(use.At, isCircle: !isNew);
        memo.Results.Add(UnderWay);
        budget.Keep(StepsPerMemo);
        return ++memo.Pending == 1 ? FinishCalls()
            : budget.Depth < DepthBeforeUnwinding ? FinishLastCall()
            : throw new UnwindException();
    }

    /// <summary>Finishes the newest call, and first all those that it leaves on the list.</summary>
    private Value FinishCalls()
    {
        var (earlier, depth, operands) = (_calls.Count - 1, budget.Depth, _operands.Count);
        while (true)
        {
            try
            {
                var result = FinishLastCall();
                if (_calls.Count == earlier)
                    return result;
            }
            catch (UnwindException)
            {
                budget.Depth = depth;
                Replace(operands, default);
            }
            catch (BadInputException e) when (_calls.Exists(call => call.Memo.Pending > 1))
            {
                throw new BadInputException($"{e.Cause} It is reached by {TakeChain(0)}.", e.Place);
            }
        }
    }

    private Value FinishLastCall()
    {
        var (memo, entry, arguments) = _calls[^1];
        var result = Evaluate(memo.Formula.Body, arguments);
        _calls.RemoveAt(_calls.Count - 1);
        memo.Pending--;
        return memo.Results[entry] = result;
    }

    private BadInputException Endless(Location at, bool isCircle)
    {
        var (memo, entry, _) = _calls[^1];
        return isCircle
            ? at.Error($"'{memo.Formula.Name}' is defined in a circle: "
                + $"{TakeChain(_calls.FindIndex(call => call.Memo == memo && call.Entry == entry))}.")
            : at.Error($"This recurrence has not ended after {Limits.Text(Limits.Recurrence)} steps: {TakeChain(0)}. "
                + "Give it a first value with a test of its index, as in if(t == 0, 1, ...).");
    }

    /// <summary>Describes the calls from one on, and forgets them all, so that an error shows them once.</summary>
    private string TakeChain(int first)
    {
        var calls = _calls[first..];
        _calls.Clear();
        string[] shown = calls.Count <= (2 * CallsShownAtEachEnd) + 1
            ? [.. calls.Select(Describe)]
            : [.. calls[..CallsShownAtEachEnd].Select(Describe), "...", .. calls[^CallsShownAtEachEnd..].Select(Describe)];
        return string.Join(" -> ", shown);

        string Describe(PendingCall call)
        {
            var (name, values) = (call.Memo.Formula.Name, new Value[call.Memo.Formula.Arguments.Length]);
            Scope.CopyValues(call.Arguments, values);
            var arguments = values.Select(value => value.IsNode ? "..." : Labels.Quote(value));
            return values.Length == 0 ? name : $"{name}({string.Join(", ", arguments)})";
        }
    }

    private sealed class FormulaMemo(FormulaDefinition formula)
    {
        public FormulaDefinition Formula { get; } = formula;

        public KeyIndex Arguments { get; } = new(formula.Arguments.Length);

        public List<Value> Results { get; } = [];

        /// <summary>How many of its calls are under way. More than one is a recurrence.</summary>
        public int Pending { get; set; }
    }

    private readonly record struct PendingCall(FormulaMemo Memo, int Entry, Scope? Arguments);

    private sealed class UnwindException : Exception;
}
