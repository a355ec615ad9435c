using Fleet.Input;
using Fleet.Storage.Postgres;
using Npgsql;

namespace Fleet.Tests.Storage;

public sealed class ConnectionTextTests
{
    [Theory]
    [InlineData("postgres://me:p%40s+s@db/fleet", "Host=db;Port=5432;Username=me;Password=p@s+s;Database=fleet")]
    [InlineData(
        "postgresql://db:6432/f?user=me&connect_timeout=3&channel_binding=require&application_name=a%20b",
        "Host=db;Port=6432;Database=f;Username=me;Timeout=3;ChannelBinding=Require;ApplicationName=a b"
    )]
    [InlineData(
        "postgres://a:1,[::1]:2,c/f?target_session_attrs=read-write",
        "Host=a:1,[::1]:2,c:5432;Database=f;TargetSessionAttributes=read-write"
    )]
    [InlineData("postgres://%2Frun%2Fpg/f", "Host=/run/pg;Port=5432;Database=f")]
    [InlineData("postgres:///f?host=/run/pg&port=6000", "Host=/run/pg;Port=6000;Database=f")]
    [InlineData("postgres:///f", "Host=/var/run/postgresql;Port=5432;Database=f")]
    [InlineData(
        "postgres://db/f?options=-c%20search_path%3Dx&keepalives=1",
        "Host=db;Port=5432;Database=f;Options=-c search_path=x"
    )]
    [InlineData("postgres://db/f?sslrootcert=system", "Host=db;Port=5432;Database=f;SslMode=VerifyFull")]
    [InlineData(
        "postgres://db/f?sslmode=require&sslrootcert=/dev/null",
        "Host=db;Port=5432;Database=f;SslMode=VerifyCA;RootCertificate=/dev/null"
    )]
    [InlineData(@"host=a,b dbname = f password='it\'s; so'", "Host=a,b;Port=5432;Database=f;Password=\"it's; so\"")]
    [InlineData("host=db;database=f", "Host=db;Database=f")]
    public void A_connection_means_what_it_does_to_psql(string text, string expected)
    {
        var settings = ConnectionText.Parse(text);

        Assert.True(settings.EquivalentTo(new NpgsqlConnectionStringBuilder(expected)), settings.ToString());
    }

    [Theory]
    [InlineData("postgres://me:secret@db/f?target_session_attrs=standby", "must write")]
    [InlineData("postgres://me:secret@db/f?sslrootcert=/nowhere.pem", "/nowhere.pem")]
    [InlineData("postgres://me:secret@db/f?sslmode=maybe", "'sslmode'")]
    [InlineData("postgres://me:secret@db/f?service=prod", "'service'")]
    [InlineData("postgres://me:secret@db:99999/f", "port")]
    [InlineData("postgres://me:secret@a,b/f?port=1,2,3", "2 hosts and 3 ports")]
    [InlineData("Password=secret", "names no host")]
    [InlineData("mysql://me:secret@db", "not a connection")]
    public void What_cannot_work_is_named_without_the_password(string text, string cause)
    {
        var message = Assert.Throws<InvalidInputException>(() => ConnectionText.Parse(text)).Message;

        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", message, StringComparison.Ordinal);
    }
}
