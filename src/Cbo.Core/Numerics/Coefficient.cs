namespace Cbo.Numerics;

/// <summary>One entry of a sparse row. A row lists its entries by ascending coordinate.</summary>
internal readonly record struct Coefficient(int Coordinate, double Value);
