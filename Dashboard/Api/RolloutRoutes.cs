using Fleet.Abstractions.Rollouts;
using Fleet.Chips.Presets;
using Fleet.Dashboard.Application.Rollouts;
using Fleet.Input;
using Microsoft.AspNetCore.Mvc;
using Microsoft.OpenApi;

namespace Fleet.Dashboard.Api;

internal static class RolloutRoutes
{
    public static void MapPresets(this RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/presets").WithTags("Presets");
        routes
            .MapGet("", (ApiRequest request, PresetService presets) => presets.ListAsync(request.Page))
            .Paged()
            .WithSummary("List presets, by name");
        routes
            .MapGet("/{name}", (PresetService presets, string name) => presets.GetAsync(name))
            .WithSummary("Get a preset");
        routes
            .MapPut("/{name}", async (ApiRequest request, PresetService presets, string name) =>
                await presets.PutAsync(request.Caller, name, await request.BytesAsync(Document.MostBytes))
            )
            .Takes<PresetDocument>()
            .WithSummary("Create or replace a preset, from JSON or YAML");
        routes
            .MapPost("", async (ApiRequest request, PresetService presets) =>
                await presets.PutAsync(request.Caller, null, await request.BytesAsync(Document.MostBytes))
            )
            .TakesFile("application/yaml", "application/json")
            .WithSummary("Create or replace the preset that a file names");
        routes
            .MapDelete("/{name}", (ApiRequest request, PresetService presets, string name) =>
                presets.DeleteAsync(request.Caller, name).ThenNoContent()
            )
            .WithSummary("Delete a preset");
    }

    public static void MapAssignments(this RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/assignments").WithTags("Assignments");
        routes
            .MapGet("", (ApiRequest request, AssignmentService assignments) =>
                assignments.ListAsync(request.Caller, request.Page)
            )
            .Paged()
            .WithSummary("List assignments, by name");
        routes
            .MapGet("/{name}", (ApiRequest request, AssignmentService assignments, string name) =>
                assignments.GetAsync(request.Caller, name)
            )
            .WithSummary("Get an assignment");
        routes
            .MapPut("/{name}", async (ApiRequest request, AssignmentService assignments, string name) =>
                await assignments.PutAsync(request.Caller, name, await request.JsonAsync())
            )
            .Takes<AssignmentRequest>()
            .WithSummary("Create or change an assignment, or let a held one start again");
        routes
            .MapDelete("/{name}", (ApiRequest request, AssignmentService assignments, string name) =>
                assignments.DeleteAsync(request.Caller, name).ThenNoContent()
            )
            .WithSummary("Delete an assignment; its chips keep their settings");
    }

    public static void MapRollouts(this RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/rollouts").WithTags("Rollouts");
        routes
            .MapPost(
                "",
                async (
                    ApiRequest request,
                    RolloutService rollouts,
                    [FromHeader(Name = "Idempotency-Key")] string? key
                ) =>
                {
                    var rollout = await rollouts.StartAsync(request.Caller, await request.JsonAsync(), key);
                    return TypedResults.Created($"{FleetWeb.ApiPrefix}/rollouts/{rollout.Id}", rollout);
                }
            )
            .Takes<RolloutRequest>()
            .WithSummary("Push a preset");
        routes
            .MapPost("/plan", async (ApiRequest request, PlanService plans) =>
                await plans.PlanAsync(request.Caller, await request.JsonAsync())
            )
            .Takes<RolloutRequest>()
            .WithSummary("Show what a push would do");
        routes
            .MapGet("", (ApiRequest request, RolloutService rollouts) =>
                rollouts.ListAsync(request.Caller, request.Query("unfinished")?.Switch ?? false, request.Page)
            )
            .Paged()
            .WithQuery("unfinished", JsonSchemaType.Boolean, "Only those that have not ended")
            .WithSummary("List rollouts, newest first");
        routes
            .MapGet("/{id}", (ApiRequest request, RolloutService rollouts, string id) =>
                rollouts.GetAsync(request.Caller, id)
            )
            .WithSummary("Get a rollout");
        routes
            .MapGet("/{id}/chips", (ApiRequest request, RolloutService rollouts, string id, string? outcome) =>
                rollouts.ListChipsAsync(request.Caller, id, outcome, request.Page)
            )
            .Paged()
            .WithSummary("List each chip's outcome");
        routes
            .MapGet("/{id}/reasons", (ApiRequest request, RolloutService rollouts, string id) =>
                rollouts.ListReasonsAsync(request.Caller, id)
            )
            .WithSummary("Count the chips by outcome and reason, commonest first");
        foreach (var command in Enum.GetValues<RolloutCommand>())
        {
            routes
                .MapPost($"/{{id}}/{command.Word()}", (ApiRequest request, RolloutService rollouts, string id) =>
                    rollouts.CommandAsync(request.Caller, id, command)
                )
                .WithSummary($"{command} a rollout");
        }
    }
}
