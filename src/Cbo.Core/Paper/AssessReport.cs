using Cbo.Verification;

namespace Cbo.Paper;

/// <summary>What a player's first slice reports in the last round, laid over its numbers. Other slices report nothing.</summary>
internal readonly struct AssessReport(double[] numbers)
{
    public double[] Numbers => numbers;

    /// <inheritdoc cref="SliceReport.Residual"/>
    public ref double Residual => ref numbers[0];

    /// <summary>The numbers of a <see cref="CheckReport"/>.</summary>
    public Span<double> Check => numbers.AsSpan(1);

    public static AssessReport Empty(int dimension) => new(new double[1 + CheckReport.Scalars + dimension]);
}
