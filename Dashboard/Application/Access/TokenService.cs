using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Input;
using Fleet.Programs;
using Fleet.Storage.Access;

namespace Fleet.Dashboard.Application.Access;

/// <param name="Selector">Limits a viewer or an operator to these chips.</param>
/// <param name="ExpiresIn">A duration. Without it the token does not expire.</param>
public sealed record TokenRequest(string Name, Role Role, string? Selector = null, string? ExpiresIn = null);

/// <param name="Uses">How many agents it may enrol: 1 unless given.</param>
/// <param name="ExpiresIn">24h unless given.</param>
public sealed record EnrolmentRequest(string Name, int? Uses = null, string? ExpiresIn = null);

public sealed record TokenView(string Name, Role Role, string Selector, DateTime CreatedAt, DateTime? ExpiresAt);

public sealed record EnrolmentView(string Name, long UsesLeft, DateTime CreatedAt, DateTime? ExpiresAt);

public sealed record CallerView(string Name, Role Role, string Selector);

public sealed class TokenService(CredentialStore credentials, FleetClock clock)
{
    public async Task<Page<TokenView>> ListAsync(Caller caller, PageRequest page) =>
        (await ListAsync(caller, CredentialKind.User, page)).Select(token => new TokenView(
            token.Name,
            token.Role,
            token.Scope,
            token.CreatedAt.UtcDateTime,
            token.ExpiresAt?.UtcDateTime
        ));

    public async Task<Page<EnrolmentView>> ListEnrolmentsAsync(Caller caller, PageRequest page) =>
        (await ListAsync(caller, CredentialKind.Enrolment, page)).Select(token => new EnrolmentView(
            token.Name,
            token.UsesLeft ?? 0,
            token.CreatedAt.UtcDateTime,
            token.ExpiresAt?.UtcDateTime
        ));

    public Task<NewToken> CreateAsync(Caller caller, Node body)
    {
        caller.RequireFleetWide(Role.Admin);
        var fields = body.FieldsOf<TokenRequest>();
        var role = fields.Required("role").Word<Role>();
        var scope = fields["selector"] is null ? "" : fields.StableSelector().Text;
        if (role == Role.Admin && scope.Length > 0)
        {
            throw fields
                .Required("selector")
                .Error("an admin can make tokens, and so cannot be limited. Use the operator role.");
        }

        return IssueAsync(caller, CredentialKind.User, fields, token => token with { Role = role, Scope = scope });
    }

    public Task<NewToken> CreateEnrolmentAsync(Caller caller, Node body)
    {
        caller.RequireFleetWide(Role.Admin);
        var fields = body.FieldsOf<EnrolmentRequest>();
        var uses = fields["uses"]?.WholeNumber(1, 1_000_000) ?? 1;
        return IssueAsync(caller, CredentialKind.Enrolment, fields, token =>
            token with
            {
                UsesLeft = uses,
                ExpiresAt = token.ExpiresAt ?? token.CreatedAt.AddDays(1),
            }
        );
    }

    public async Task RevokeAsync(Caller caller, CredentialKind kind, string name)
    {
        caller.RequireFleetWide(Role.Admin);
        var key = Names.Parse("token name", name);
        if (kind == CredentialKind.User && key == caller.Name)
        {
            throw new ConflictException(
                "a token cannot revoke itself, since that could leave the fleet with no admin. Use another admin token."
            );
        }

        if (!await credentials.RevokeAsync(kind, key, caller.Name, clock.Now))
        {
            throw Requests.NotFound("token", name);
        }
    }

    private async Task<Page<Credential>> ListAsync(Caller caller, CredentialKind kind, PageRequest page)
    {
        caller.RequireFleetWide(Role.Admin);
        return page.ByName(await credentials.AllAsync(kind), token => token.Name);
    }

    private async Task<NewToken> IssueAsync(
        Caller caller,
        CredentialKind kind,
        Fields fields,
        Func<Credential, Credential> complete
    )
    {
        var name = fields.Required("name").Parse(text => Names.Parse("token name", text));
        var secret = Secrets.New();
        var now = clock.Now;
        var expiresAt = now + fields["expiresIn"]?.Duration(TimeSpan.FromSeconds(1), TimeSpan.FromDays(3650));
        await credentials.PutAsync(
            complete(new Credential(kind, name, Secrets.Hash(secret), now) { ExpiresAt = expiresAt }),
            replace: false,
            caller.Name
        );
        return new NewToken(name, secret);
    }
}
