using System.Runtime.Versioning;
using Fleet.Tests.Support;

namespace Fleet.Tests.Programs;

[UnsupportedOSPlatform("windows")]
public sealed class CliContextTests(SharedSilo shared) : IClassFixture<SharedSilo>, IDisposable
{
    private readonly TestSilo _silo = shared.Silo;
    private readonly ScratchFolder _folder = new();

    private string ContextFile => _folder["fleet/contexts.json"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_login_is_kept_for_its_owner_alone_and_contexts_choose_the_token()
    {
        var viewer = (await _silo.PostAsync("tokens", new { name = "looker", role = "viewer" })).Text("token");
        Assert.Equal(
            0,
            (await RunAsync("login", _silo.Url, "--token", TestSilo.AdminToken, "--name", "boss")).ExitCode
        );
        Assert.Contains(
            "as looker (viewer)",
            (await RunAsync("login", _silo.Url, "--token", viewer, "--name", "guest")).Output,
            StringComparison.Ordinal
        );
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(ContextFile));

        Assert.Equal(1, (await RunAsync("tokens", "list")).ExitCode);
        Assert.Equal(0, (await RunAsync("tokens", "list", "--context", "boss")).ExitCode);
        await RunAsync("contexts", "use", "boss");
        Assert.Equal(0, (await RunAsync("tokens", "list", "--server", _silo.Url)).ExitCode);
        Assert.Equal(
            $"name,server,current,caFile\nboss,{_silo.Url},true,\nguest,{_silo.Url},false,\n",
            (await RunAsync("contexts", "list", "-o", "csv")).Output
        );
    }

    [Fact]
    public async Task A_wrong_token_is_not_saved_and_a_saved_one_goes_to_no_other_server()
    {
        Assert.Equal(1, (await RunAsync("login", _silo.Url, "--token", "wrong")).ExitCode);
        Assert.False(File.Exists(ContextFile));

        await using var other = await Receiver.StartAsync();
        await RunAsync("login", _silo.Url, "--token", TestSilo.AdminToken);
        Assert.Equal(2, (await RunAsync("status", "--server", other.Url)).ExitCode);
        Assert.Empty(other.Requests);
    }

    [Fact]
    public async Task A_damaged_file_is_named_and_left_as_it_is_and_stops_no_script()
    {
        _folder.Write("fleet/contexts.json", "{ broken");

        var (exitCode, _, errors) = await RunAsync("login", _silo.Url, "--token", TestSilo.AdminToken);
        var script = await ChildProcess.RunAsync(
            ChildProcess.Fleet("fleet", "status"),
            ("FLEET_CONFIG", ContextFile),
            ("FLEET_SERVER", _silo.Url),
            ("FLEET_TOKEN", _silo.Token)
        );

        Assert.Equal((2, 0, "{ broken"), (exitCode, script.ExitCode, await File.ReadAllTextAsync(ContextFile)));
        Assert.Contains($"{ContextFile} is damaged", errors, StringComparison.Ordinal);
    }

    private Task<(int ExitCode, string Output, string Errors)> RunAsync(params string[] arguments) =>
        ChildProcess.RunAsync(ChildProcess.Fleet("fleet", arguments), ("FLEET_CONFIG", ContextFile));
}
