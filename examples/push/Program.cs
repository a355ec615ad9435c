using Fleet.Client;

using var fleet = new FleetClient(args[0], Environment.GetEnvironmentVariable("FLEET_TOKEN")!);
var rollout = await fleet.Rollouts.StartAsync(new RolloutRequest { Preset = args[1], Selector = args[2] });
await foreach (var latest in fleet.Rollouts.WatchAsync(rollout.Id))
{
    Console.WriteLine($"{latest.State}: {latest.Counts.Succeeded} of {latest.Counts.Total} chips");
    rollout = latest;
}
return rollout.State == RolloutState.Succeeded ? 0 : 1;
