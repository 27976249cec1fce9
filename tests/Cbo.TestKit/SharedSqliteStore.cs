using Cbo.Actors.Storage;

namespace Cbo.Actors.Testing;

/// <summary>One SQLite file for all nodes of a test, which is safe because they are in one process.</summary>
internal sealed class SharedSqliteStore(string path) : SqliteStore(path)
{
    private string? _identity;

    public override string Create() => _identity ??= base.Create();

    public override IClusterClaim ClaimFor(int member) => new Unopposed();

    private sealed class Unopposed : IClusterClaim
    {
        public bool Renew(IReadOnlyCollection<int> members) => true;

        public void Dispose()
        {
        }
    }
}
