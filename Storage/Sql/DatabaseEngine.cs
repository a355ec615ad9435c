using DbUp.Builder;
using Fleet.Abstractions;

namespace Fleet.Storage.Sql;

/// <summary>What differs between the databases that Fleet can keep its state in.</summary>
public abstract class DatabaseEngine : IDisposable
{
    internal const string JournalTable = "schema_versions";

    /// <summary>The database, in words that are safe to print.</summary>
    public abstract string Description { get; }

    /// <summary>
    /// True where a write that was answered with an outage can be read all the same, and may yet be lost.
    /// </summary>
    internal virtual bool MayShowUnconfirmedWrites => false;

    public void Dispose()
    {
        Dispose(disposing: true);
        GC.SuppressFinalize(this);
    }

    internal abstract SqlSession Open();

    /// <summary>Brings the schema up to date, creating it in an empty database.</summary>
    internal abstract void Migrate();

    /// <summary>True while some node's commit waits for a standby that does not answer.</summary>
    internal virtual bool HasStalledCommit(SqlSession session) => false;

    protected virtual void Dispose(bool disposing) { }

    /// <param name="dialect">A script named <c>NNN-name.dialect.sql</c> runs on that database only.</param>
    private protected void RunMigrations(
        UpgradeEngineBuilder builder,
        string dialect,
        Dictionary<string, string> variables
    )
    {
        var upgrader = builder
            .WithScriptsEmbeddedInAssembly(typeof(DatabaseEngine).Assembly, name => RunsOn(dialect, name))
            .WithVariables(variables)
            .WithTransactionPerScript()
            .LogToNowhere()
            .Build();
        if (upgrader.GetExecutedButNotDiscoveredScripts() is [var unknown, ..])
        {
            throw new StartupException(
                $"{Description} was written by a newer Fleet (it has migration {unknown}). Upgrade fleet-silo."
            );
        }

        if (upgrader.PerformUpgrade() is { Successful: false } result)
        {
            throw new StartupException($"cannot migrate {Description}: {result.Error.Message.ReplaceLineEndings(" ")}");
        }
    }

    private static bool RunsOn(string dialect, string script)
    {
        var parts = script.Split('.');
        return parts.Length == 2 || parts[1] == dialect;
    }
}
