using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Numerics;

namespace Cbo.Mixed;

/// <summary>
/// Solves a finite game of any number of players by following its logit equilibria (Turocy 2005). In those, a move's
/// probability is in proportion to its prior times exp(-lambda cost). The path starts at the prior, where lambda is 0, and tends
/// to a Nash equilibrium as lambda grows. It may turn back on the way, so it is followed by its length: a step along the
/// tangent, and then Newton's method at right angles to it. Ties need no special care, and a symmetric game stays symmetric.
/// </summary>
internal sealed class LogitPath
{
    // Lengths count changes in log(1 + lambda), and changes in the probabilities (by Fisher's metric) this many times over.
    private const double ProbabilityWeight = 4;
    private const double FirstStep = 1.5, LongestStep = 3, ShortestStep = 1e-9;

    // A step may have jumped to another branch if it needed more correction than this share, or turned by more than 45 degrees.
    private const double MostCorrection = 0.4, LeastCosine = 0.7;

    // In logarithms of probabilities. Divided by lambda, it is the error in the costs.
    private const double Accuracy = 3e-3;

    // A move is idle while its probability times lambda is below this. It then affects no other, and needs no place in the
    // matrix.
    private const double Idle = 1e-6;

    // Beyond this, the rounding errors of the costs would exceed the accuracy.
    private const double MostLambda = 2e12;

    // The matrix is kept while each iteration cuts the error to this share.
    private const double Contraction = 0.5;
    private const int MostIterations = 16, MostFactorings = 4, MostSteps = 2000;

    private readonly FiniteGame _game;
    private readonly CancellationToken _cancellation;
    private readonly DenseLu _matrix = new();
    private readonly int[] _offsets;
    private readonly double _mostLambda;
    private readonly double[] _logPrior, _scales, _factors;

    // At the point last evaluated. A player's equations compare each of its moves with its reference move.
    private readonly double[] _probabilities, _costs, _errors;
    private readonly double[][] _slopes;
    private readonly int[] _references;
    private int[] _active = [];

    /// <param name="scales">For each player, the size of a regret that counts as 1.</param>
    public LogitPath(FiniteGame game, double[] prior, double[] scales, CancellationToken cancellation)
    {
        (_game, _offsets, _scales, _cancellation) = (game, game.Offsets, scales, cancellation);
        _logPrior = [.. prior.Select(VectorMath.Log)];
        var spread = scales.Select((scale, player) => game.SpreadOf(player) / scale).Append(1).Max();
        _mostLambda = MostLambda * spread;
        _factors = [.. scales.Select(scale => 1 / (scale * spread))];
        (_probabilities, _costs, _errors) = (new double[Moves], new double[Moves], new double[Moves]);
        _slopes = [.. game.Counts.Select(count => new double[Moves * count])];
        _references = new int[scales.Length];
    }

    /// <summary>The time spent, in evaluations of a simple objective.</summary>
    public long Work { get; private set; }

    // A point of the path has the logarithm of each move's probability, and then log(1 + lambda).
    private int Moves => _offsets[^1];

    /// <summary>
    /// The probabilities of all players' moves where the largest regret is within the precision, or else least.
    /// </summary>
    public double[] Follow(double precision, long mostWork)
    {
        double[] point = [.. _logPrior, 0], tangent = [.. new double[Moves], 1];
        Evaluate(point, choosesMoves: true);
        var best = (Probabilities: _probabilities.ToArray(), Regret: Regret());
        if (!TryFactor(point, tangent))
            return best.Probabilities;

        (tangent, var step, var regret) = (Tangent(), FirstStep, best.Regret);
        for (var turn = 0; turn < MostSteps && best.Regret > precision && step > ShortestStep && Work < mostWork; turn++)
        {
            // The regret falls about as 1/lambda, and a larger lambda than is needed would only make the mixtures rougher.
            step = Math.Min(step, 0.1 + VectorMath.Log(regret / precision));
            var next = Advanced(point, tangent, step);
            if (Correct(next, tangent, MostCorrection * step) is not { } factorings
                || Tangent() is var turned && !(Inner(turned, tangent) > LeastCosine * Math.Sqrt(Inner(tangent, tangent))))
            {
                step /= 2;
                continue;
            }

            (point, tangent, regret) = (next, turned, Regret());
            step = Math.Min(LongestStep, step * (factorings == 1 ? 1.6 : 1));
            if (regret < best.Regret)
                best = (_probabilities.ToArray(), regret);
            if (point[^1] < 0 || LambdaAt(point) > _mostLambda)
                break;
        }

        return best.Probabilities;
    }

    private static double LambdaAt(double[] point) => VectorMath.Exp(point[^1]) - 1;

    /// <summary>
    /// The change in a logarithm that a linear change stands for. An unlikely move's equation is linear in its logarithm, and a
    /// likely move acts on the others through its probability, so the step is taken in log p + lambda p, which suits both.
    /// </summary>
    /// <param name="influence">Lambda times the probability.</param>
    private static double Bent(double change, double influence)
    {
        var target = (1 + influence) * change;
        var bent = change > 0 ? Math.Min(change, VectorMath.Log(1 + (target / influence))) : Math.Min(change, target + influence);
        for (var iteration = 0; iteration < 64; iteration++)
        {
            var growth = VectorMath.Expm1(Vector512.Create(bent)).ToScalar();
            var correction = (bent + (influence * growth) - target) / (1 + (influence * (1 + growth)));
            bent -= correction;
            if (!(Math.Abs(correction) > 1e-9 * Math.Abs(bent)))
                break;
        }

        return bent;
    }

    private double[] Advanced(double[] point, double[] direction, double length)
    {
        var (next, lambda) = (point.ToArray(), VectorMath.Exp(point[^1]));
        for (var move = 0; move < Moves; move++)
            next[move] += direction[move] == 0 ? 0 : Bent(length * direction[move], lambda * VectorMath.Exp(point[move]));
        next[^1] += length * direction[^1];
        return next;
    }

    /// <summary>Brings a point back onto the path. Gives the number of matrices that it took, or null if it failed.</summary>
    private int? Correct(double[] point, double[] tangent, double mostDistance)
    {
        var (factorings, before, needsMatrix, travelled) = (0, double.PositiveInfinity, true, new double[Moves + 1]);
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            Evaluate(point, choosesMoves: needsMatrix);
            var error = _active.Max(move => Math.Abs(_errors[move]));
            if (error <= Accuracy && factorings > 0)
            {
                if (!SettleIdleMoves(point))
                    return factorings;
                (needsMatrix, before) = (true, double.PositiveInfinity);
                continue;
            }

            if (!needsMatrix && !(error < Contraction * before))
            {
                Evaluate(point, choosesMoves: true);
                needsMatrix = true;
            }

            if (needsMatrix && (++factorings > MostFactorings || !TryFactor(point, tangent)))
                return null;

            var change = Solve([.. _active.Select(move => -_errors[move]), 0]);
            Vectors.AddTo(travelled, 1, change);
            if (!(Math.Sqrt(Inner(travelled, travelled)) <= mostDistance + Accuracy))
                return null;
            Advanced(point, change, 1).CopyTo(point, 0);
            (needsMatrix, before) = (false, error);
        }

        return null;
    }

    /// <summary>
    /// Gives the idle moves the probabilities that their costs call for. True if one of them is now far from idle.
    /// </summary>
    private bool SettleIdleMoves(double[] point)
    {
        var (wakes, influential) = (false, -point[^1]);
        foreach (var move in Enumerable.Range(0, Moves).Except(_active))
        {
            point[move] = Math.Min(point[move] - _errors[move], influential);
            wakes |= VectorMath.Exp(point[move] - influential) > Accuracy;
        }

        return wakes;
    }

    /// <param name="choosesMoves">
    /// Whether a new matrix follows, which needs slopes and may have other moves than the last.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate(double[] point, bool choosesMoves)
    {
        _cancellation.ThrowIfCancellationRequested();
        for (var player = 0; player < _references.Length; player++)
            Normalize(point, _offsets[player], _offsets[player + 1]);

        var lambda = LambdaAt(point);
        for (var player = 0; player < _references.Length; player++)
        {
            var (first, end) = (_offsets[player], _offsets[player + 1]);
            _game.Expect(player, _probabilities, _costs.AsSpan(first..end), choosesMoves ? _slopes[player] : []);
            Work += (_game.Costs[player].Length / 2) + (_game.Costs[player].Length / _game.Counts[player] * 8L);
            if (choosesMoves)
                _references[player] = Enumerable.Range(first, end - first).MaxBy(move => point[move]);

            var reference = _references[player];
            for (var move = first; move < end; move++)
            {
                _errors[move] = point[move] - point[reference] - (_logPrior[move] - _logPrior[reference])
                    + (lambda * _factors[player] * (_costs[move] - _costs[reference]));
            }
        }

        // With its reference move last, the first player's block is nearly the identity, and costs little to eliminate.
        if (choosesMoves)
        {
            _active = [.. _references.SelectMany((reference, player) => Enumerable.Range(_offsets[player], _game.Counts[player])
                .Where(move => move != reference && _probabilities[move] * (1 + Math.Abs(lambda)) >= Idle).Append(reference))];
        }
    }

    private void Normalize(double[] point, int first, int end)
    {
        var sum = 0.0;
        for (var move = first; move < end; move++)
            sum += _probabilities[move] = VectorMath.Exp(point[move]);
        var logSum = VectorMath.Log(sum);
        for (var move = first; move < end; move++)
            (point[move], _probabilities[move]) = (point[move] - logSum, _probabilities[move] / sum);
    }

    /// <summary>The reference move's row keeps the probabilities' sum, and the last row keeps steps across the tangent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFactor(double[] point, double[] tangent)
    {
        var (lambda, size, player) = (LambdaAt(point), _active.Length, 0);
        _matrix.Reset(size + 1);
        for (var index = 0; index < size; index++)
        {
            var move = _active[index];
            while (move >= _offsets[player + 1])
                player++;

            var (first, count) = (_offsets[player], _game.Counts[player]);
            var (reference, slopes) = (_references[player], _slopes[player]);
            var row = _matrix.Row(index);
            for (var column = 0; column < size; column++)
            {
                var (other, at) = (_active[column], (_active[column] * count) - first);
                row[column] = other < first || other >= first + count
                    ? lambda * _factors[player] * (slopes[at + move] - slopes[at + reference])
                    : move == reference ? (1 + lambda) * _probabilities[other]
                    : other == move ? 1 : other == reference ? -1 : 0;
            }

            row[size] = (1 + lambda) * _factors[player] * (_costs[move] - _costs[reference]);
            _matrix.Row(size)[index] = ProbabilityWeight * _probabilities[move] * tangent[move];
        }

        _matrix.Row(size)[size] = tangent[^1];
        Work += (long)size * size * (size + 512) / 64;
        return _matrix.TryFactor(_cancellation);
    }

    /// <summary>Takes a right-hand side for the active moves, and gives a change of the whole point.</summary>
    private double[] Solve(double[] right)
    {
        _matrix.Solve(right);
        var change = new double[Moves + 1];
        for (var index = 0; index < _active.Length; index++)
            change[_active[index]] = right[index];
        change[^1] = right[^1];
        return change;
    }

    private double[] Tangent()
    {
        var tangent = Solve([.. new double[_active.Length], 1]);
        return tangent.Times(1 / Math.Sqrt(Inner(tangent, tangent)));
    }

    private double Inner(double[] left, double[] right)
    {
        var sum = 0.0;
        for (var move = 0; move < Moves; move++)
            sum += _probabilities[move] * left[move] * right[move];
        return (ProbabilityWeight * sum) + (left[^1] * right[^1]);
    }

    private double Regret() => _scales.Select((scale, player) =>
    {
        var moves = Enumerable.Range(_offsets[player], _game.Counts[player]);
        var least = moves.Min(move => _costs[move]);
        return moves.Sum(move => _probabilities[move] * (_costs[move] - least)) / scale;
    }).Max();
}
