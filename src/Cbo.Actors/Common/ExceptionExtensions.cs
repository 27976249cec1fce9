namespace Cbo.Actors.Common;

internal static class ExceptionExtensions
{
    /// <summary>The innermost exception. For an aggregate, <see cref="Exception.GetBaseException"/> stops at its child.</summary>
    public static Exception RootCause(this Exception failure) => failure.InnerException?.RootCause() ?? failure;
}
