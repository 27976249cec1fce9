namespace Cbo.UserCode;

/// <summary>What stands behind the name of a program in a game file. Any number of threads may ask it at once.</summary>
internal interface IProgram : IDisposable
{
    string Name { get; }

    /// <summary>Fills in the values for one line of JSON. Gives null, or what went wrong.</summary>
    /// <param name="width">How many of the values belong to each profile or move.</param>
    /// <exception cref="ProgramStoppedException">The program was stopped meanwhile.</exception>
    string? Ask(ReadOnlySpan<byte> request, Span<double> values, int width);
}
