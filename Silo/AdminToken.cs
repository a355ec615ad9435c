using System.Text;
using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Programs;
using Fleet.Storage.Access;

namespace Fleet.Silo;

/// <summary>The token named <c>admin</c>, from which all others are made.</summary>
internal static class AdminToken
{
    private const string Name = "admin";

    /// <summary>Returns the file that holds the token, if there is one.</summary>
    /// <param name="given">Replaces the stored token, which is also the way back in after losing it.</param>
    /// <param name="held">
    /// The data folder, where the silo keeps it locked. Nodes of a cluster may share one, and lock it only to write.
    /// </param>
    public static async Task<string?> EnsureAsync(
        IServiceProvider services,
        string data,
        PrivateFolder? held,
        string? given
    )
    {
        var store = services.GetRequiredService<CredentialStore>();
        var users = await store.AllAsync(CredentialKind.User);
        var file = Path.GetFullPath(Path.Combine(data, LocalSilo.TokenFileName));
        var secret = given;
        if (secret is null && !users.Any(user => user.Role == Role.Admin))
        {
            // The file comes first: a crash between the two steps must not leave a token that nobody knows.
            secret = Secrets.New();
            using var borrowed = held is null ? new PrivateFolder(data, "fleet-silo") : null;
            (held ?? borrowed)!.Write(LocalSilo.TokenFileName, Encoding.UTF8.GetBytes($"{secret}\n"));
        }

        if (secret is not null && users.All(user => user.Hash != Secrets.Hash(secret)))
        {
            var credential = new Credential(
                CredentialKind.User,
                Name,
                Secrets.Hash(secret),
                services.GetRequiredService<FleetClock>().Now
            )
            {
                Role = Role.Admin,
            };
            await store.PutAsync(credential, replace: true, Caller.Silo.Name);
        }

        var isValid =
            File.Exists(file)
            && await store.FindByHashAsync(Secrets.Hash((await File.ReadAllTextAsync(file)).Trim())) is not null;
        return isValid ? file : null;
    }

    /// <summary>The code of a one-time link that signs a browser in as an admin.</summary>
    public static async Task<string> CreateLinkAsync(IServiceProvider services)
    {
        var admins = (await services.GetRequiredService<CredentialStore>().AllAsync(CredentialKind.User)).Where(user =>
            user.Role == Role.Admin
        );
        return await services
            .GetRequiredService<Dashboard.Application.Access.SessionService>()
            .CreateLinkAsync(admins.OrderBy(user => user.Name != Name).First().Hash);
    }
}
