using System.Globalization;
using System.Text.RegularExpressions;
using Npgsql;

namespace Cbo.Actors.Storage;

/// <summary>
/// Reads postgres://user:password@host:port/database as libpq, PostgreSQL's own client, does. No error quotes it, since it
/// may hold a password.
/// </summary>
internal static partial class PostgresAddress
{
    /// <summary>Long enough for a hosted database to wake, and short enough for a request to be answered.</summary>
    private const int UsualConnectSeconds = 10;

    /// <summary>Npgsql's limit.</summary>
    private const int MostConnectSeconds = 1024;

    private const string SystemAuthorities = "system";

    private static readonly Dictionary<string, Action<NpgsqlConnectionStringBuilder, Option>> Options = new()
    {
        ["user"] = (to, option) => to.Username = option.Text,
        ["password"] = (to, option) => to.Password = option.Text,
        ["passfile"] = (to, option) => to.Passfile = option.Text,
        ["host"] = (to, option) => to.Host = option.Text,
        ["port"] = (to, option) => to.Port = option.Whole(1, ushort.MaxValue),
        ["dbname"] = (to, option) => to.Database = option.Text,
        ["sslmode"] = (to, option) =>
            to.SslMode = option.Choice<SslMode>("disable", "allow", "prefer", "require", "verify-ca", "verify-full"),
        ["sslrootcert"] = (to, option) => to.RootCertificate = option.Text,
        ["sslcert"] = (to, option) => to.SslCertificate = option.Text,
        ["sslkey"] = (to, option) => to.SslKey = option.Text,
        ["sslnegotiation"] = (to, option) => to.SslNegotiation = option.Choice<SslNegotiation>("postgres", "direct"),
        ["channel_binding"] = (to, option) => to.ChannelBinding = option.Choice<ChannelBinding>("disable", "prefer", "require"),
        ["gssencmode"] = (to, option) => to.GssEncryptionMode = option.Choice<GssEncryptionMode>("disable", "prefer", "require"),
        ["connect_timeout"] = (to, option) => to.Timeout = option.Whole(0, MostConnectSeconds),
        ["application_name"] = (to, option) => to.ApplicationName = option.Text,
        ["options"] = (to, option) => to.Options = option.Text,

        // A store is written to, so each of these comes to the same.
        ["target_session_attrs"] = (_, option) => option.OneOf("any", "primary", "read-write"),
    };

    public static bool Matches(string location) =>
        location.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase)
        || location.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase);

    /// <exception cref="BadInputException">It is malformed.</exception>
    public static NpgsqlConnectionStringBuilder Parse(string location)
    {
        var parts = Address().Match(location.Trim()) is { Success: true } match ? match.Groups : throw Malformed();
        string? Part(string name) => parts[name].Length > 0 ? Uri.UnescapeDataString(parts[name].Value) : null;
        var settings = new NpgsqlConnectionStringBuilder
        {
            Username = Part("user"),
            Password = Part("password"),
            Database = Part("database"),
            ApplicationName = "cbo",
            GssEncryptionMode = GssEncryptionMode.Disable,
            Timeout = UsualConnectSeconds,
        };
        var hosts = parts["hosts"].Value.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(HostOf).ToList();
        if (hosts is [var (host, port)])
            (settings.Host, settings.Port) = (host.Trim('[', ']'), port);
        else
            settings.Host = string.Join(',', hosts.Select(each => FormattableString.Invariant($"{each.Host}:{each.Port}")));

        var query = parts["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries).Select(OptionOf).ToList();
        foreach (var option in query)
            Options[option.Name](settings, option);
        if (string.IsNullOrEmpty(settings.Host))
            throw Malformed();
        if (settings.Host.Contains(','))
            settings.TargetSessionAttributes = "read-write";

        TrustAsLibpqDoes(settings, hasMode: query.Any(option => option.Name == "sslmode"));
        return settings;
    }

    /// <summary>Npgsql would pass over the authority under "require", and take "system" for a file.</summary>
    private static void TrustAsLibpqDoes(NpgsqlConnectionStringBuilder settings, bool hasMode)
    {
        var authority = settings.RootCertificate ?? Environment.GetEnvironmentVariable("PGSSLROOTCERT");
        var usualFile = OperatingSystem.IsWindows()
            ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.ApplicationData), "postgresql", "root.crt")
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".postgresql", "root.crt");
        if (settings.RootCertificate == SystemAuthorities)
        {
            settings.RootCertificate = null;
            settings.SslMode = !hasMode || settings.SslMode == SslMode.VerifyFull
                ? SslMode.VerifyFull
                : throw new BadInputException("With sslrootcert=system, the store's sslmode must be verify-full.");
        }
        else if (settings.SslMode == SslMode.Require && (!string.IsNullOrEmpty(authority) || File.Exists(usualFile)))
        {
            settings.SslMode = SslMode.VerifyCA;
        }
    }

    private static (string Host, int Port) HostOf(string text)
    {
        var parts = HostAndPort().Match(text) is { Success: true } match ? match.Groups : throw Malformed();
        var port = int.TryParse(parts["port"].Value, CultureInfo.InvariantCulture, out var given)
            ? given
            : NpgsqlConnection.DefaultPort;
        return port is > 0 and <= ushort.MaxValue ? (Uri.UnescapeDataString(parts["host"].Value), port) : throw Malformed();
    }

    private static Option OptionOf(string text) => text.Split('=', 2) is [var name, var value] && Options.ContainsKey(name)
        ? new(name, Uri.UnescapeDataString(value))
        : throw new BadInputException($"The store's address takes only {string.Join(", ", Options.Keys)} after '?'.");

    private static BadInputException Malformed() => new(
        "The store's address can't be read. Write it as postgres://user:password@host:port/database, and percent-encode any of "
        + "@ : / ? # % in the password.");

    /// <summary>An unescaped '/', '?' or '#' in a password must not pass its beginning off as the port.</summary>
    [GeneratedRegex(
        @"^\w+://((?<user>[^:@/?#]*)(:(?<password>[^@/?#]*))?@)?(?<hosts>[^@/?#]*)(/(?<database>[^@?#]*))?(\?(?<query>[^#]*))?$")]
    private static partial Regex Address();

    [GeneratedRegex(@"^(?<host>\[[^\]]+\]|[^:\[\]\s]+)(:(?<port>[0-9]{1,5})?)?$")]
    private static partial Regex HostAndPort();

    private sealed record Option(string Name, string Text)
    {
        public string OneOf(params string[] words) => words.Contains(Text, StringComparer.OrdinalIgnoreCase)
            ? Text
            : throw new BadInputException($"The store's {Name} is {string.Join(", ", words[..^1])} or {words[^1]}.");

        public T Choice<T>(params string[] words)
            where T : struct, Enum => Enum.Parse<T>(OneOf(words).Replace("-", ""), ignoreCase: true);

        public int Whole(int least, int most) =>
            int.TryParse(Text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
                ? number
                : throw new BadInputException(
                    FormattableString.Invariant($"The store's {Name} is a whole number from {least} to {most}."));
    }
}
