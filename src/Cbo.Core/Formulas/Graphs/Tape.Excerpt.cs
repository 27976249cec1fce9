using Cbo.Lanes;

namespace Cbo.Formulas.Graphs;

internal sealed partial class Tape
{
    /// <summary>
    /// The steps behind some wanted values, for a process that holds a range of the variables and is given the rest of what
    /// those steps read. That is the other variables, or else the values that depend on them alone, such as their totals.
    /// </summary>
    internal sealed class Excerpt
    {
        // Sums cost their sender a pass over the whole tape, so they must be this many times fewer than the variables.
        private const int LeastSaving = 2;

        private readonly Tape _tape;
        private readonly Range _own;
        private readonly int[] _steps;

        // Each position whose value is given, and where among the given values. Equal formulas share a value.
        private readonly (int Position, int Index)[] _given;

        public Excerpt(Tape tape, List<int> wanted, Range own)
        {
            (_tape, _own) = (tape, own);
            var isRead = Mark(wanted, descends: _ => true);
            var (hashes, isOwn) = Trace(isRead);
            Variables = [.. Enumerable.Range(0, tape._variables).Where(variable => isRead[variable] || isOwn[variable])];

            var isReached = Mark(wanted, descends: position => isOwn[position]);
            int[] sums = [.. Positions().Where(at => isReached[at] && !isOwn[at] && !tape.IsConstant(at, out _))];
            int[] others = [.. Variables.Where(variable => !isOwn[variable])];
            HasSums = LeastSaving * sums.Length < others.Length;

            // Two tapes of one game may differ in the order of their steps, but not in the steps' hashes.
            Given = HasSums ? [.. sums.DistinctBy(at => hashes[at]).OrderBy(at => hashes[at].Bits)] : others;
            var indexOf = HasSums ? Given.Index().ToDictionary(each => hashes[each.Item], each => each.Index) : [];
            _given = HasSums ? [.. sums.Select(at => (at, indexOf[hashes[at]]))] : [.. others.Select((at, index) => (at, index))];
            _steps = [.. Positions().Skip(FirstStep).Where(at => isRead[at] && (isOwn[at] || !HasSums))];
            Hash = wanted.Concat(Given).Aggregate(default(NoiseKey), (hash, at) => hash.With((long)hashes[at].Bits));
        }

        /// <summary>The own variables, and all others that a wanted value depends on, in order.</summary>
        public int[] Variables { get; }

        /// <summary>The positions of the values that must be given.</summary>
        public int[] Given { get; }

        /// <summary>False if only variables are given, so that a profile has them all.</summary>
        public bool HasSums { get; }

        /// <summary>Of the formulas of the wanted and the given values, wherever on the tape they are.</summary>
        public NoiseKey Hash { get; }

        private int FirstStep => _tape._variables + _tape._constants.Length;

        private int Length => _tape.Length;

        /// <summary>What <see cref="Tape.Evaluate"/> would give at the wanted positions. Most others are NaN.</summary>
        /// <param name="profile">Only its own variables are read.</param>
        public double[] Evaluate(ReadOnlySpan<double> profile, ReadOnlySpan<double> given)
        {
            var values = GC.AllocateUninitializedArray<double>(Length);
            Array.Fill(values, double.NaN);
            profile[_own].CopyTo(values.AsSpan(_own));
            _tape._constants.CopyTo(values.AsSpan(_tape._variables));
            foreach (var (position, index) in _given)
                values[position] = given[index];
            foreach (var position in _steps)
                values[position] = _tape.Apply(_tape._operations[position - FirstStep], values);
            return values;
        }

        private IEnumerable<int> Positions() => Enumerable.Range(0, Length);

        private static int OperandCount(Node step) => step.Op == Op.WeightedSum ? step.B : step.Op.Arity();

        private int Operand(Node step, int k) => step.Op == Op.WeightedSum ? _tape._terms[step.A + k].Variable : step[k];

        /// <summary>The wanted positions, and the operands of each marked step that the test lets through.</summary>
        private bool[] Mark(List<int> wanted, Predicate<int> descends)
        {
            var isMarked = new bool[Length];
            wanted.ForEach(position => isMarked[position] = true);
            for (var position = Length - 1; position >= FirstStep; position--)
            {
                if (!isMarked[position] || !descends(position))
                    continue;
                var step = _tape._operations[position - FirstStep];
                for (var k = 0; k < OperandCount(step); k++)
                    isMarked[Operand(step, k)] = true;
            }

            return isMarked;
        }

        /// <summary>For each value that is read, a hash of its formula, and whether it depends on an own variable.</summary>
        private (NoiseKey[] Hashes, bool[] IsOwn) Trace(bool[] isRead)
        {
            var (hashes, isOwn) = (new NoiseKey[Length], new bool[Length]);
            isOwn.AsSpan(_own).Fill(true);
            foreach (var position in Positions().Where(position => isRead[position]))
            {
                if (position < FirstStep)
                {
                    hashes[position] = _tape.IsConstant(position, out var value)
                        ? new NoiseKey((ulong)Op.Constant).With(BitConverter.DoubleToInt64Bits(value))
                            .With(_tape._radii[position - _tape._variables])
                        : new NoiseKey((ulong)Op.Variable).With(position);
                    continue;
                }

                var step = _tape._operations[position - FirstStep];
                var hash = new NoiseKey((ulong)step.Op).With(step.Op == Op.WeightedSum ? step.C : 0);
                for (var k = 0; k < OperandCount(step); k++)
                {
                    isOwn[position] |= isOwn[Operand(step, k)];
                    hash = hash.With((long)hashes[Operand(step, k)].Bits);
                    if (step.Op == Op.WeightedSum)
                        hash = hash.With(BitConverter.DoubleToInt64Bits(_tape._terms[step.A + k].Weight));
                }

                hashes[position] = hash;
            }

            return (hashes, isOwn);
        }
    }

    private double Apply(Node step, double[] values) => step.Op == Op.WeightedSum
        ? WeightedSum(step.A, step.B, values)
        : ScalarOps.Apply(step.Op, values[step.A], values[step.B], values[step.C]);
}
