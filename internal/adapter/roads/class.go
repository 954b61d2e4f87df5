package roads

// Class is a kind of road. The more important come first.
type Class uint8

// The classes.
const (
	Motorway Class = iota
	Trunk
	Primary
	Secondary
	Tertiary
	Unclassified
	Residential
	LivingStreet
	Service
	Track
	Cycleway
	Path
	Footway
	Ferry
	classes
)

// classOf is by the value of the highway tag, less any "_link".
var classOf = map[string]Class{
	"motorway": Motorway, "trunk": Trunk, "primary": Primary, "secondary": Secondary, "tertiary": Tertiary,
	"unclassified": Unclassified, "road": Unclassified, "residential": Residential, "living_street": LivingStreet,
	"service": Service, "track": Track, "cycleway": Cycleway, "path": Path,
	"footway": Footway, "pedestrian": Footway, "bridleway": Footway, "busway": Footway,
}
