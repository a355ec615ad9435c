using Fleet.Client.Http;

namespace Fleet.Client;

/// <summary>Standing orders: chips that match get a preset, now and later.</summary>
public sealed class AssignmentsClient
{
    private readonly Transport _transport;

    internal AssignmentsClient(Transport transport) => _transport = transport;

    /// <summary>Lists assignments, by name.</summary>
    public PagedList<Assignment> ListAsync() => _transport.List<Assignment>(Call.Get($"assignments"));

    /// <summary>Gets an assignment.</summary>
    public Task<Assignment> GetAsync(string name, CancellationToken cancellationToken = default) =>
        _transport.SendAsync<Assignment>(Call.Get($"assignments/{name}"), cancellationToken);

    /// <summary>Creates or changes an assignment, or lets a held one start again.</summary>
    public Task<Assignment> SetAsync(
        string name,
        AssignmentRequest request,
        CancellationToken cancellationToken = default
    ) => _transport.SendAsync<Assignment>(Call.Put($"assignments/{name}").WithJson(request), cancellationToken);

    /// <summary>Shows what setting an assignment would do now, and changes nothing.</summary>
    public Task<Plan> PlanAsync(
        string name,
        AssignmentRequest request,
        CancellationToken cancellationToken = default
    ) =>
        _transport.SendAsync<Plan>(
            Call.Post($"assignments/{name}/plan").WithJson(request).Repeatable(),
            cancellationToken
        );

    /// <summary>Deletes an assignment. Its chips keep their settings.</summary>
    public Task DeleteAsync(string name, CancellationToken cancellationToken = default) =>
        _transport.SendAsync(Call.Delete($"assignments/{name}"), cancellationToken);

    /// <summary>Makes the presets and assignments match a set of files, all or nothing.</summary>
    public Task<ApplyResult> ApplyAsync(ApplyRequest request, CancellationToken cancellationToken = default) =>
        _transport.SendAsync<ApplyResult>(Call.Post($"apply").WithJson(request), cancellationToken);
}
