using MudBlazor;

namespace Fleet.Dashboard.Web;

/// <summary>
/// Colours with a contrast of at least 4.5 to 1, and the system's own fonts, since the network may have no internet.
/// </summary>
internal static class FleetTheme
{
    public static MudTheme Theme { get; } =
        new()
        {
            PaletteLight = new PaletteLight
            {
                Primary = "#1a56b8",
                Success = "#17692f",
                Warning = "#8a5300",
                Error = "#b3261e",
                Info = "#1a56b8",
                Background = "#f4f6f9",
                TextPrimary = "#1c2430",
                TextSecondary = "#505b6b",
                ActionDefault = "#505b6b",
                AppbarBackground = "#16233a",
                DrawerText = "#1c2430",
                DrawerIcon = "#505b6b",
            },
            PaletteDark = new PaletteDark
            {
                Primary = "#8fb8ff",
                PrimaryContrastText = "#0d1526",
                Success = "#74d68d",
                Warning = "#f3c060",
                Error = "#ff9c94",
                ErrorContrastText = "#2b0b08",
                Info = "#8fb8ff",
                Background = "#11161f",
                Surface = "#1b222e",
                TextPrimary = "#e6eaf0",
                TextSecondary = "#aeb7c5",
                ActionDefault = "#aeb7c5",
                AppbarBackground = "#0b1019",
                AppbarText = "#e6eaf0",
                DrawerBackground = "#1b222e",
                DrawerText = "#e6eaf0",
                DrawerIcon = "#aeb7c5",
            },
            Typography = new Typography
            {
                Default = new DefaultTypography
                {
                    FontFamily = ["system-ui", "Segoe UI", "Helvetica", "Arial", "sans-serif"],
                },
                Button = new ButtonTypography { TextTransform = "none", FontWeight = "600" },
            },
            LayoutProperties = new LayoutProperties { DrawerWidthLeft = "200px", DefaultBorderRadius = "6px" },
        };
}
