using Cbo.UserCode;

namespace Cbo.Testing;

/// <summary>A test that needs python3. It is skipped without it, except with CI=true, where it runs and fails.</summary>
internal sealed class PythonFactAttribute : FactAttribute
{
    public PythonFactAttribute() => Skip = Reason;

    public static string? Reason =>
        Executables.Find("python3") is null && Environment.GetEnvironmentVariable("CI") != "true"
            ? "python3 is not installed."
            : null;
}

/// <inheritdoc cref="PythonFactAttribute"/>
internal sealed class PythonTheoryAttribute : TheoryAttribute
{
    public PythonTheoryAttribute() => Skip = PythonFactAttribute.Reason;
}
