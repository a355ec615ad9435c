using Fleet.Tests.Support;

namespace Fleet.Tests.Browser;

public sealed class RetryPageTests
{
    [Fact]
    public async Task An_operator_retries_the_chips_that_failed_and_is_warned_in_an_assignments_plan()
    {
        using var folder = new ScratchFolder();
        using var silo = new SiloProcess(folder.Path);
        await using var tab = await Tab.OpenAsync(silo.Url);
        await silo.StartAsync();
        await silo.SimulateAsync("s", 3, "max7472");
        await silo.FaultAsync("nack", "id=s-0000002");
        await silo.PushAsync("480i-cvbs");
        await tab.SignInAsync(silo.Token);

        await tab.Page.GotoAsync("/assignments");
        await tab.FillAsync("Name", "all");
        await tab.FillAsync("Targets (empty means every chip)", "rom!=lab");
        await tab.Page.GetByLabel("Preset", new() { Exact = true }).SelectOptionAsync("576i-cvbs");
        await tab.PressAsync("Show the plan");
        await tab.SeesAsync("no chip has the key 'rom'");
        await tab.SeesAsync("1 of 3 targets is down now");
        await tab.InspectAsync("assignment-plan");

        await silo.FaultAsync("answer", "");
        await tab.Page.GotoAsync("/rollouts/1");
        await tab.PressAsync("Retry");
        await tab.ConfirmAsync("Push 480i-cvbs again to 1 failed chip?", "Push again");
        await tab.SeesAsync("Rollout 2");
        await tab.SeesStatusAsync("succeeded");

        Assert.Equal("succeeded: succeeded 1", (await silo.RestingAsync("2")).Tally());
        tab.AssertNoMishap();
    }
}
