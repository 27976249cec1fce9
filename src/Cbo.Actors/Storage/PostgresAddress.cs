using System.Web;
using Npgsql;

namespace Cbo.Actors.Storage;

/// <summary>Reads postgres://user:password@host:port/database. No error quotes it, since it may hold a password.</summary>
internal static class PostgresAddress
{
    private const string Form = "Write it as postgres://user:password@host:port/database, and percent-encode any of "
        + "@ : / ? # % in the password.";

    private static readonly Dictionary<string, string> Options = new()
    {
        ["user"] = "Username",
        ["password"] = "Password",
        ["passfile"] = "Passfile",
        ["sslmode"] = "SSL Mode",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
    };

    public static bool Matches(string location) =>
        location.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase)
        || location.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase);

    /// <exception cref="BadInputException">It is malformed.</exception>
    public static NpgsqlConnectionStringBuilder Parse(string location)
    {
        // An unescaped '/', '?' or '#' in a password would pass its beginning off as the port and its end as the path.
        if (!Uri.TryCreate(location, UriKind.Absolute, out var uri) || uri.Host.Length == 0 || uri.Port == 0
            || uri.Fragment.Length > 0 || uri.AbsolutePath.Contains('@'))
        {
            throw new BadInputException($"The store's address can't be read. {Form}");
        }

        var login = Array.ConvertAll(uri.UserInfo.Split(':', 2), Uri.UnescapeDataString);
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = uri.IdnHost,
            Port = uri.Port < 0 ? NpgsqlConnection.DefaultPort : uri.Port,
            Username = login[0].Length > 0 ? login[0] : null,
            Password = login.ElementAtOrDefault(1),
            Database = uri.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(uri.AbsolutePath[1..]) : null,
        };
        var query = HttpUtility.ParseQueryString(uri.Query.Replace("+", "%2B", StringComparison.Ordinal));
        foreach (var name in query.AllKeys)
        {
            if (name is null || !Options.TryGetValue(name, out var keyword))
                throw new BadInputException($"The store's address takes only {string.Join(", ", Options.Keys)} after '?'.");
            if (name != "sslmode")
                settings[keyword] = query[name];
            else if (Enum.TryParse<SslMode>(query[name]?.Replace("-", ""), true, out var mode) && Enum.IsDefined(mode))
                settings.SslMode = mode;
            else
                throw new BadInputException("The store's sslmode is disable, allow, prefer, require, verify-ca or verify-full.");
        }

        return settings;
    }
}
