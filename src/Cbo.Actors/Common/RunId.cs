namespace Cbo.Actors.Common;

/// <summary>A run's id, which must be safe to show in a terminal and to paste into a shell or an address.</summary>
internal static class RunId
{
    private const int MaxLength = 100;
    private const string PersistencePrefix = "run/";

    /// <summary>Without vowels, or characters that look alike.</summary>
    public static string New() => Random.Shared.GetString("23456789bcdfghjkmnpqrstvwxz", 8);

    /// <exception cref="BadInputException">It is not a possible id.</exception>
    public static string Checked(string id) =>
        id.Length is > 0 and <= MaxLength && char.IsLetterOrDigit(id[0])
        && id.All(c => char.IsLetterOrDigit(c) || c is '.' or '_' or '-')
            ? id
            : throw new BadInputException(
                $"A run's name is 1 to {MaxLength} letters, digits, '.', '_' and '-', and starts with a letter or a digit.");

    public static string ToPersistenceId(string id) => PersistencePrefix + id;

    /// <summary>Null if it is not a run's.</summary>
    public static string? FromPersistenceId(string persistenceId) =>
        persistenceId.StartsWith(PersistencePrefix, StringComparison.Ordinal) ? persistenceId[PersistencePrefix.Length..] : null;
}
