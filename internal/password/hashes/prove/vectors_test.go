package prove

import "github.com/relatch/relatch/internal/password/hashes"

const (
	password = "Quay lämp 7!"
	pepper   = "9f2c41d07be35a68c1e4f0a29d7b3c56"
)

type vector struct {
	name     string
	stored   hashes.Stored
	peppered bool
	want     hashes.Recipe
}

// The vectors were made with Python's hashlib and hmac, libxcrypt and Argon2's reference library.
// A cost that is recorded is lower than the application's, to keep the tests quick.
var vectors = []vector{
	{
		name: "SHA-512 crypt",
		stored: hashes.Stored{
			Hash: "$6$rounds=2000$Zk3vQ0mX8cR5tY1u$stguWjSzutfa2Xya2p9RoHR1QsL2" +
				"xxBWkHG1UnLUpF53NKcj1KxtPY24hvTFfPkxYMMOpsyzzv9suxTQ4MYkZ.",
		},
		want: hashes.Recipe{Function: "sha512-crypt", Cost: 2000},
	},
	{
		name: "SHA-256 crypt, at its default rounds",
		stored: hashes.Stored{
			Hash: "$5$Pw6zD2hS9jF4gA0k$YEK5swn3S.dCILBe3Zk0GdxD5Fq.vYn5i7EDOF9Yd//",
		},
		want: hashes.Recipe{Function: "sha256-crypt", Cost: 5000},
	},
	{
		name: "Gitea, PBKDF2",
		stored: hashes.Stored{
			Hash: "7d192a4da50ab24ce91efa965295761b4eeb6841988864befc93d9fc7586654b08be9719a2dc964d684f8f254c8d" +
				"d4e79e3f",
			Salt:      "38b4e652e44da7f2370d9e260e271365",
			Algorithm: "pbkdf2$5000$50",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha256", Cost: 5000, KeyBytes: 50, Encoding: "hex", SaltEncoding: "hex",
			SaltLength: 16, SaltAs: "bytes", Algorithm: "pbkdf2${cost}${key_bytes}",
		},
	},
	{
		name: "Gitea, an old row",
		stored: hashes.Stored{
			Hash: "312253475a2c750d729a69e7ae7cf47953c890ac348aeb7e636743741e263fc8cdc8d99ea494c4d537171f1bc745" +
				"76534f80",
			Salt:      "Pde0IgxLd6",
			Algorithm: "pbkdf2",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha256", Cost: 10000, KeyBytes: 50, Encoding: "hex", SaltEncoding: "alphanumeric",
			SaltLength: 10, Algorithm: "pbkdf2",
		},
	},
	{
		name: "Gitea, scrypt",
		stored: hashes.Stored{
			Hash: "7146c65fdaa087ff3edbf681f59748ff9d071fe1665f5eff3088e2aba6ec705e56b0d7e8616c0ec0d97eaa649899" +
				"254ce173",
			Salt:      "f54ee781cc75f636d85099095aa30016",
			Algorithm: "scrypt$256$16$2$50",
		},
		want: hashes.Recipe{
			Function: "scrypt", Cost: 256, BlockSize: 16, Parallelism: 2, KeyBytes: 50, Encoding: "hex",
			SaltEncoding: "hex", SaltLength: 16, SaltAs: "bytes",
			Algorithm: "scrypt${cost}${block_size}${parallelism}${key_bytes}",
		},
	},
	{
		name: "Gitea, Argon2",
		stored: hashes.Stored{
			Hash: "6a9f851cfe1b7f7c2983a8e5cf9abab48518630f00ea52a84f1483efe028f4c5422f60421baa05618b15f178e808" +
				"a3115f87",
			Salt:      "5a67036f9b540d6b8f0be21124179c3d",
			Algorithm: "argon2$2$512$8$50",
		},
		want: hashes.Recipe{
			Function: "raw-argon2id", Cost: 2, MemoryKiB: 512, Parallelism: 8, KeyBytes: 50, Encoding: "hex",
			SaltEncoding: "hex", SaltLength: 16, SaltAs: "bytes",
			Algorithm: "argon2${cost}${memory_kib}${parallelism}${key_bytes}",
		},
	},
	{
		name: "Gitea, bcrypt",
		stored: hashes.Stored{
			Hash:      "$2a$04$fJBd0Kh8oOOL8dKLzdocJeaAFDfs6HMSwuAhidi62hNvgj4C9seTy",
			Algorithm: "bcrypt",
		},
		want: hashes.Recipe{Function: "bcrypt-2a", Cost: 4, Algorithm: "bcrypt"},
	},
	{
		name: "Discourse",
		stored: hashes.Stored{
			Hash:      "936d025fd522ba9c56928176b7b240681c4a7a1d13e12b58732298f064029e63",
			Salt:      "cb96c4dbadbe172296d5234a42b24c6b",
			Algorithm: "$pbkdf2-sha256$i=6400,l=32$",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha256", Cost: 6400, KeyBytes: 32, Encoding: "hex", SaltEncoding: "hex",
			SaltLength: 16, Algorithm: "$pbkdf2-sha256$i={cost},l={key_bytes}$",
		},
	},
	{
		name: "Redmine",
		stored: hashes.Stored{
			Hash: "b1d72ea624fb6642b44ac20e15ab4044d80cd670",
			Salt: "a4e6ed24ec636a8ac0a1271e58662792",
		},
		want: hashes.Recipe{
			Function: "sha1", Input: "salt + sha1(password)", Encoding: "hex", SaltEncoding: "hex", SaltLength: 16,
		},
	},
	{
		name: "Grafana",
		stored: hashes.Stored{
			Hash: "038ff24afdaa67acda9a42c9211040203b6aa43327571d2c02c6531bff9494b8d63c48b375cf05bdd0248972a837" +
				"424d6999",
			Salt: "tJ0RlgLKOm",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha256", Cost: 10000, KeyBytes: 50, Encoding: "hex", SaltEncoding: "alphanumeric",
			SaltLength: 10,
		},
	},
	{
		name: "Payload",
		stored: hashes.Stored{
			Hash: "fd7cc992197fad8e34a95c2cea95e6681f81c7182df00c455c2ebde838e6caf157918120cd9bc4c12c60486b355b" +
				"dc85ae34552320b13c342c2c849d060f7a368e56cde24953fcea8226426b4c86bbe280593242916ce1ff00294c9b" +
				"3646f6ba77a4a879a2c8b0b8e451eab908c7a80ca373e5ed6a56d06aab831f7835020e567345db53ff7aa02c8a0a" +
				"583d5780fcf240249e2bef722cc5dde818f0b8a589cf8fa3ae6dc507f4738eac7ffd6b2b0c691776a3b4f1baf6ca" +
				"7c3d923fc71a36049cb19f4491ec18df76a113dfbf7d5472b622cad9550f788c8a4f95be2b31757926097ed61ad9" +
				"8240bf9001026f35ec6506c2c170b7e1f00413aab770155f1ca3ed77f725289c073885248ffabb77d286a000a768" +
				"19d34ef9c0179167964625f771895b57af03d1f6fa512a1588a69231ca73307e86b11689c31aa6d310f66a8d4d36" +
				"a84c0fb9b4b10a3fff49e3446e44be7627b94ffd9cc2b147291c41346033a4a227bd9e687595d9a0b8f8196dcf32" +
				"7a2f7ff9fc7175175cd9582bc97d8114e38df5115b32a05e9ee40e3a3f9c965a185ae4d0cbd4688a93fbd1b26c40" +
				"e3ace08b68f95892fc493ef09dbafd61e8e4b0c454f1acf79b11026b11905f5583900c71fa68ed585ec1f2e7a044" +
				"572e921a73a71c08b6ec6d681fb2b8590a77b54085765950f72b558b123a69135b57bee49670be894dcb443adceb" +
				"6b94e25421a4",
			Salt: "0372555fd235f11829fb388c22e44cb637f01210c3707a90b405420fb169779e",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha256", Cost: 25000, KeyBytes: 512, Encoding: "hex", SaltEncoding: "hex",
			SaltLength: 32,
		},
	},
	{
		name: "passlib and Elixir",
		stored: hashes.Stored{
			Hash: "$pbkdf2-sha512$2500$37W5NCQFFX9UsS6uYtEeiA$9/tNwMO7EPh96mQbHuBf.N.4W1QFNc7.hOjVlROG5gNxkYAIh" +
				"FzU7MYggfcuPFgGRL4dfxoSjhSzY6QRRjZpCw",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha512", Cost: 2500, KeyBytes: 64, Encoding: "base64-passlib",
			SaltEncoding: "base64-passlib", SaltLength: 16, SaltAs: "bytes",
			Layout: "$pbkdf2-sha512${cost}${salt}${key}",
		},
	},
	{
		name: "passlib's scrypt",
		stored: hashes.Stored{
			Hash: "$scrypt$ln=8,r=8,p=1$frB2bRh3+Mbv8mtQEK8xdw$c8ZizCf+3tY+6EJuJHGT+grMfRLLOJs3wEra62CVEKo",
		},
		want: hashes.Recipe{
			Function: "scrypt", Cost: 256, BlockSize: 8, Parallelism: 1, KeyBytes: 32, Encoding: "base64-unpadded",
			SaltEncoding: "base64-unpadded", SaltLength: 16, SaltAs: "bytes",
			Layout: "$scrypt$ln={log2_cost},r={block_size},p={parallelism}${salt}${key}",
		},
	},
	{
		name: "Flask-Security, PBKDF2",
		stored: hashes.Stored{
			Hash: "$pbkdf2-sha512$2500$0WHnlYenZuww5AN0WKmQXA$KMuSOCaqpeUiw0qJalULAPSS/HbyaL9LxY8i7mQw7.wAMP8Jq" +
				"lAAqpH9Y/8RT/MTCUmQdRvl9PoCUWcMOLUNaw",
		},
		peppered: true,
		want: hashes.Recipe{
			Function: "pbkdf2-sha512", Cost: 2500, KeyBytes: 64, Encoding: "base64-passlib",
			SaltEncoding: "base64-passlib", SaltLength: 16, SaltAs: "bytes",
			Layout: "$pbkdf2-sha512${cost}${salt}${key}", Input: "base64(hmac_sha512_bytes(pepper, password))",
		},
	},
	{
		name: "MediaWiki",
		stored: hashes.Stored{
			Hash: ":pbkdf2:sha512:3000:64:rYe9THfimD8ndFzLmjEFLg==:lerKNwLcrtPA0lIZomvvz2JJaRHFldZRbvkKxD3HApMT" +
				"5d+3faFpcq8+XYuwH/3ACbHQmIHUQoH4ooZXAj40Mw==",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha512", Cost: 3000, KeyBytes: 64, Encoding: "base64", SaltEncoding: "base64",
			SaltLength: 16, SaltAs: "bytes", Layout: ":pbkdf2:sha512:{cost}:{key_bytes}:{salt}:{key}",
		},
	},
	{
		name: "Jellyfin",
		stored: hashes.Stored{
			Hash: "$PBKDF2-SHA512$iterations=2100$944CF1B220EAA2C7FB1B7D3E3F73F414$DA4E33BBF9086CE0F9F679CE9230" +
				"C8EE501513C90988A9D4F521BCC125E35D2BDFA9A7055F081DCBFE21F7B0C18D4EDE447868AF2A8E318EFCB1FCF4" +
				"177B7A1D",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha512", Cost: 2100, KeyBytes: 64, Encoding: "upper-hex", SaltEncoding: "upper-hex",
			SaltLength: 16, SaltAs: "bytes", Layout: "$PBKDF2-SHA512$iterations={cost}${salt}${key}",
		},
	},
	{
		name: "Mattermost",
		stored: hashes.Stored{
			Hash: "$pbkdf2$f=SHA256,w=6000,l=32$r24Nk1Ug3UwhR3OGBvK/fg$KzdUxVnKyrhtaQ5oo/DzkEhbcqZsNbKSaQg/3DhI" +
				"ceI",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha256", Cost: 6000, KeyBytes: 32, Encoding: "base64-unpadded",
			SaltEncoding: "base64-unpadded", SaltLength: 16, SaltAs: "bytes",
			Layout: "$pbkdf2$f=SHA256,w={cost},l={key_bytes}${salt}${key}",
		},
	},
	{
		name: "Keycloak, PBKDF2",
		stored: hashes.Stored{
			Hash: `{"value":"32IxatPRUR2cevRhPvu++e7ajKdgZ9euNnGoGPGSVmJJppX4uCFP9zR5IS+f+BsTmJVN6PlV4Hj2f97Sti` +
				`Rjnw==","salt":"xwIJ4M0F7lcg7by6Oszmcg==","additionalParameters":{}}`,
			Algorithm: `{"hashIterations":2750,"algorithm":"pbkdf2-sha256","additionalParameters":{}}`,
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha256", Cost: 2750, KeyBytes: 64, Encoding: "base64", SaltEncoding: "base64",
			SaltLength: 16, SaltAs: "bytes", Layout: `{"value":"{key}","salt":"{salt}","additionalParameters":{}}`,
			Algorithm: `{"hashIterations":{cost},"algorithm":"pbkdf2-sha256","additionalParameters":{}}`,
		},
	},
	{
		name: "Keycloak, Argon2",
		stored: hashes.Stored{
			Hash: `{"value":"SCsUhyI0Sj8N4vA2BjsOmwawKF6/Ra3xAsn4OTZ6lgw=","salt":"CEq2Sfy85Js4vez6zkq9Eg==","a` +
				`dditionalParameters":{}}`,
			Algorithm: `{"hashIterations":3,"algorithm":"argon2","additionalParameters":{"hashLength":["32"],"memory` +
				`":["716"],"type":["id"],"version":["1.3"],"parallelism":["1"]}}`,
		},
		want: hashes.Recipe{
			Function: "raw-argon2id", Cost: 3, MemoryKiB: 716, Parallelism: 1, KeyBytes: 32, Encoding: "base64",
			SaltEncoding: "base64", SaltLength: 16, SaltAs: "bytes",
			Layout: `{"value":"{key}","salt":"{salt}","additionalParameters":{}}`,
			Algorithm: `{"hashIterations":{cost},"algorithm":"argon2","additionalParameters":{"hashLength":["{key_by` +
				`tes}"],"memory":["{memory_kib}"],"type":["id"],"version":["1.3"],"parallelism":["{parallelis` +
				`m}"]}}`,
		},
	},
	{
		name: "Adonis",
		stored: hashes.Stored{
			Hash: "$scrypt$n=512,r=8,p=1$EI85HrwHDoPoGApr1PQ6Kg$R+nPqbrIyeKvZbsZTnWXKlWZ5F2tlL0fMSQLjVcmakF8oP0" +
				"96o9qexarIDtU3mb9RhUFBJs7psR/YNm/StbBVA",
		},
		want: hashes.Recipe{
			Function: "scrypt", Cost: 512, BlockSize: 8, Parallelism: 1, KeyBytes: 64, Encoding: "base64-unpadded",
			SaltEncoding: "base64-unpadded", SaltLength: 16, SaltAs: "bytes",
			Layout: "$scrypt$n={cost},r={block_size},p={parallelism}${salt}${key}",
		},
	},
	{
		name: "Node, scrypt in key.salt",
		stored: hashes.Stored{
			Hash: "f4ed19f2447a4eb54bcd64a9e08509eddc14441d0965d258f5ace48e2c49060d2e7f0898f2fec4d79e34555908fd" +
				"65a7a000b9d1b569c9d32874586245fa3add.fffcd3c12ef89057",
		},
		want: hashes.Recipe{
			Function: "scrypt", Cost: 16384, BlockSize: 8, Parallelism: 1, KeyBytes: 64, Encoding: "hex",
			SaltEncoding: "hex", SaltLength: 8, Layout: "{key}.{salt}",
		},
	},
	{
		name: "Node, PBKDF2 in salt:key",
		stored: hashes.Stored{
			Hash: "5575e826e2cbeaee82af2c7d696cf46b:8ae52bc1b7c2ae65770cddcbc8f1b7ed1a32f240bcb0e6cf8f53993f32d" +
				"b715b149b1421fe74b826a4db905aea83584f15850e0344311db0d932ea4f278df914",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha512", Cost: 1000, KeyBytes: 64, Encoding: "hex", SaltEncoding: "hex",
			SaltLength: 16, Layout: "{salt}:{key}",
		},
	},
	{
		name: "URL-safe fields between dots",
		stored: hashes.Stored{
			Hash: "v1.1234.l3wJCvThRvbQMRCrhu_eEw.DoszLrzBxi2cRAukb_S29DFgz6JBdAQ_9OVj2ELdqwwuVxIXG0IqSms9pPJQD" +
				"Dz_1HkkPxbioh5vo7Wiq7jmWg",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha256", Cost: 1234, KeyBytes: 64, Encoding: "base64url-unpadded",
			SaltEncoding: "base64url-unpadded", SaltLength: 16, SaltAs: "bytes", Layout: "v1.{cost}.{salt}.{key}",
		},
	},
	{
		name: "a column of rounds",
		stored: hashes.Stored{
			Hash:      "UeXhd6D1eOCHLoauUoAg9IiAv95U84aGDL9D9qUrHBc=",
			Salt:      "nuq6w3oN3o7y07GSXhMCyg==",
			Algorithm: "1234",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha1", Cost: 1234, KeyBytes: 32, Encoding: "base64", SaltEncoding: "base64",
			SaltLength: 16, SaltAs: "bytes", Algorithm: "{cost}",
		},
	},
	{
		name:   "salt and key in one base64",
		stored: hashes.Stored{Hash: "V1Af4Mqaf9HMwVFQQkISV4jE5FkKfFz1Rl84/jmWQGSzEI3g"},
		want: hashes.Recipe{
			Function: "pbkdf2-sha1", Cost: 10000, KeyBytes: 20, Encoding: "base64", SaltEncoding: "raw",
			SaltLength: 16, Layout: "{salt+key}",
		},
	},
	{
		name: "salt and key in one hex",
		stored: hashes.Stored{
			Hash: "8fe0feb17b4aa559cd9f28984b14267f1b037494dd1c01cc6adfc974d1729a11ce2ad92b95d1d49f87626d4f6d3d" +
				"a877c1d331fa153806fd699cedf00954e5995c905ad38837872bec30cedc8cafb14074c6c115505f43650620a88e" +
				"ad6a0543",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha512", Cost: 1000, KeyBytes: 64, Encoding: "hex", SaltEncoding: "hex",
			SaltLength: 32, Layout: "{salt}{key}",
		},
	},
	{
		name:   "ASP.NET Identity 2",
		stored: hashes.Stored{Hash: "AP4gCNc36PUX1p7W8YG9GkVs6V6wNA6/cy9hftZMswmvPvxr8uEQGAqPmiOQJ99i9w=="},
		want: hashes.Recipe{
			Function: "pbkdf2-sha1", Cost: 1000, KeyBytes: 32, Encoding: "base64", SaltEncoding: "raw",
			SaltLength: 16, Layout: "{0x00+salt+key}",
		},
	},
	{
		name: "ASP.NET Identity 3 with SHA-256",
		stored: hashes.Stored{
			Hash: "AQAAAAEAAAPoAAAAECmCXnlFWXGyGuEFqrLWoxC3OuPU3hCw5Oas/VGTwU2yYCKIEliyh99v65ctilNVqQ==",
		},
		want: hashes.Recipe{Function: "aspnet", Cost: 1000, Digest: "sha256"},
	},
	{
		name: "ASP.NET Membership",
		stored: hashes.Stored{
			Hash: "e3cyLDJkvN5ZnxfTytBviAsNd0U=",
			Salt: "CwiIDw9CLbs2+5Szy21CTw==",
		},
		want: hashes.Recipe{
			Function: "sha1", Input: "salt + utf16(password)", Encoding: "base64", SaltEncoding: "base64",
			SaltLength: 16, SaltAs: "bytes",
		},
	},
	{
		name: "HMAC in binary columns",
		stored: hashes.Stored{
			Hash: "\x31\xe8\x9d\xf5\x2c\x27\xd9\xf4\x59\x7a\xa3\xf7\xc9\x24\xb2\x10\xcd\xa5\x2f\x82\x75\x78\x4a\x9a" +
				"\x41\x40\x8a\x39\x0c\x3a\x5d\xb9\xfd\x2d\xa4\xbb\x40\x44\xfd\x19\xfb\xb2\x63\x85\x3e\x34\x28\xc4" +
				"\x0c\x85\x45\x4c\xee\xe4\xc4\xe4\xef\xfc\x8b\x13\xf0\xc9\xe4\x53",
			Salt: "\x81\x3c\xaa\xa5\xb3\x48\xf4\x93\x0b\x89\x3b\xfe\x33\x8f\x65\xae\xa5\xa9\x69\xd2\x70\x83\x15\x72" +
				"\xaf\x40\xdb\x48\x52\xeb\x74\xb7\x4f\x3a\xc3\x62\x88\x12\x15\xe3\x1e\xd3\x2c\xab\x3d\x56\xd5\x58" +
				"\x07\xaf\xc6\x05\x35\x58\xce\xf0\x92\xa9\x31\x76\x29\xb2\xff\x5a\xe6\x37\x05\x2b\x38\x39\x65\x9c" +
				"\x78\xfd\xf9\x1d\x0a\xaa\x62\x7e\x00\xa3\x17\x0f\xfb\x76\xdc\x37\xc1\xea\xaa\xc4\x99\x23\x95\x49" +
				"\xcf\x70\x1c\x21\xe6\x61\x05\xbd\x83\xaf\x63\x3f\x50\x9f\xdc\x65\x9c\x47\x15\x64\xd2\x77\xb4\xea" +
				"\xb0\x82\x15\xdf\x3c\x10\x1b\x7f",
		},
		want: hashes.Recipe{Function: "hmac-sha512", Encoding: "raw", SaltEncoding: "raw", SaltLength: 128},
	},
	{
		name: "Werkzeug with a short salt",
		stored: hashes.Stored{
			Hash: "pbkdf2:sha256:1500$fkCzJr4i$e6383eef019615e01f141f6d4bd317045cbcc97cb371f0a2703bde5c12e1b86f",
		},
		want: hashes.Recipe{Function: "werkzeug-pbkdf2", Cost: 1500, SaltLength: 8},
	},
	{
		name: "Django's shape with a decoded salt",
		stored: hashes.Stored{
			Hash: "pbkdf2_sha256$1500$d952bcd1b0aa366e09162edd5f30db8c$H4Ax4/T6DpPFhoj7MuDmUCMEIk+3pd4uGZZXjH7L" +
				"79o=",
		},
		want: hashes.Recipe{
			Function: "pbkdf2-sha256", Cost: 1500, KeyBytes: 32, Encoding: "base64", SaltEncoding: "hex",
			SaltLength: 16, SaltAs: "bytes", Layout: "pbkdf2_sha256${cost}${salt}${key}",
		},
	},
	{
		name: "Nextcloud, Argon2",
		stored: hashes.Stored{
			Hash: "3|$argon2id$v=19$m=256,t=3,p=2$clRBd1I0eTlvamZsam9Rbw$VULsQKsbVYnFONpnJqikt8tDXXNeYv9Fp7odq5" +
				"wy7mQ",
		},
		want: hashes.Recipe{Function: "argon2id", Cost: 3, MemoryKiB: 256, Parallelism: 2, Layout: "3|{key}"},
	},
	{
		name:   "Nextcloud, bcrypt",
		stored: hashes.Stored{Hash: "1|$2y$04$aF1LlqsajAIxNKu8iS2G8ecGUukEzHwvUUx.6ehjybH2PPsvxqJAe"},
		want:   hashes.Recipe{Function: "bcrypt-2y", Cost: 4, Layout: "1|{key}"},
	},
	{
		name:   "Spring's label before $2b$",
		stored: hashes.Stored{Hash: "{bcrypt}$2b$04$NPRVdD53X83RZJzzzzgEOeMoLZ/EKMdSW1ojHf3wNq8ZoaR8xpEs6"},
		want:   hashes.Recipe{Function: "bcrypt", Cost: 4, Layout: `\{bcrypt}{key}`},
	},
	{
		name: "Metabase",
		stored: hashes.Stored{
			Hash: "$2a$04$nCkhvMdgaKjIg8xNbe3nNeuFvt1iFFECX3rcidGjbUL3A31bUY24m",
			Salt: "86688366-2879-4f0f-bdc9-cb307db13d11",
		},
		want: hashes.Recipe{Function: "bcrypt-2a", Cost: 4, Input: "salt + password", SaltEncoding: "uuid"},
	},
	{
		name: "Sorcery",
		stored: hashes.Stored{
			Hash: "$2a$04$9wMxEhh2FDEEtfjgVvVqEeS2qYcZfB.oi5AJ5cynQuOzrYHmcx7aC",
			Salt: "SpFQYJ1nByaHqmiik0A_",
		},
		want: hashes.Recipe{
			Function: "bcrypt-2a", Cost: 4, Input: "password + salt", SaltEncoding: "base64url-unpadded",
			SaltLength: 15,
		},
	},
	{
		name:   "Meteor",
		stored: hashes.Stored{Hash: "$2b$04$1SkHbn88HxjSI6bWHtP3fe8tTPE/QqnlWwS9dHutoolP4yfwC5U8i"},
		want:   hashes.Recipe{Function: "bcrypt", Cost: 4, Input: "sha256(password)"},
	},
	{
		name:     "Devise with a pepper",
		stored:   hashes.Stored{Hash: "$2a$04$S2qHx6kwXoIIXGvOoNZYWepVlk1yhjizX.uyTl7BH1G62Rx0S4guu"},
		peppered: true,
		want:     hashes.Recipe{Function: "bcrypt-2a", Cost: 4},
	},
	{
		name:     "Flask-Security, bcrypt",
		stored:   hashes.Stored{Hash: "$2b$04$2mZp0zVZomHFwUbbYrEqme.7ZJcrkxTiGSRW3Ju6Y65sUA8yW90Py"},
		peppered: true,
		want:     hashes.Recipe{Function: "bcrypt", Cost: 4, Input: "base64(hmac_sha512_bytes(pepper, password))"},
	},
	{
		name: "Symfony",
		stored: hashes.Stored{
			Hash: "EU9s0agagd7yX1XSBn7yb22o3LRSl7cD03hob184/PBIL9F1ntNQxdoPj4D0c3BENaqO4TCZ5PRQiFqH4BFt7w==",
			Salt: "w2wxfogo4mvn4a4wfhym4l1vfz3zfkk",
		},
		want: hashes.Recipe{
			Function: "sha512", Cost: 5000, Input: `password + "{" + salt + "}"`,
			Repeat: `previous + password + "{" + salt + "}"`, Encoding: "base64", SaltEncoding: "lower-alphanumeric",
			SaltLength: 31,
		},
	},
	{
		name: "Authlogic",
		stored: hashes.Stored{
			Hash: "0671233802dbc1c6153bd4dd8b4f02d4e2952ca21d4f5ff2e3214b2f0d88f75035ebf5f8962a905df01074020d71" +
				"4da14dd0ce0375ba8e3d1b447f104656c954",
			Salt: "ibjL5DZPjN0MEQ7wjJJi",
		},
		want: hashes.Recipe{
			Function: "sha512", Cost: 20, Input: "password + salt", Repeat: "hex(previous)", Encoding: "hex",
			SaltEncoding: "alphanumeric", SaltLength: 20,
		},
	},
	{
		name:   "MD5 alone",
		stored: hashes.Stored{Hash: "11690ea0b3f6ccb529291e93b001cec5"},
		want:   hashes.Recipe{Function: "md5", Encoding: "hex"},
	},
	{
		name:   "MySQL's PASSWORD()",
		stored: hashes.Stored{Hash: "*77CE2AF8C0C8415FCF91C7649044ADCA236685BB"},
		want: hashes.Recipe{
			Function: "sha1", Input: "sha1_bytes(password)", Encoding: "upper-hex", Layout: "*{key}",
		},
	},
	{
		name:   "MD5 in key:salt",
		stored: hashes.Stored{Hash: "d4800a97012b0f4f44e81b7dc86e301e:baZUPgHV7iB3m03nbqnsGpWLuqIA1id6"},
		want: hashes.Recipe{
			Function: "md5", Input: "password + salt", Encoding: "hex", SaltEncoding: "alphanumeric", SaltLength: 32,
			Layout: "{key}:{salt}",
		},
	},
	{
		name:   "SHA-1 after its name",
		stored: hashes.Stored{Hash: "sha1$bed44$9b5d32a638fddf1cf96dd99d9e15a608798a099b"},
		want: hashes.Recipe{
			Function: "sha1", Input: "salt + password", Encoding: "hex", SaltEncoding: "hex-digits", SaltLength: 5,
			Layout: "sha1${salt}${key}",
		},
	},
	{
		name: "SHA-256 with a salt and a pepper",
		stored: hashes.Stored{
			Hash:      "581a018c9891b9c4c42532e8ad19cf41a1602ef9ecbbad2ad5f897b58b3e5894",
			Salt:      "198704869935b3828dd7c904173070df",
			Algorithm: "SHA-256",
		},
		peppered: true,
		want: hashes.Recipe{
			Function: "sha256", Input: "pepper + salt + password", Encoding: "hex", SaltEncoding: "hex",
			SaltLength: 16, Algorithm: "SHA-256",
		},
	},
	{
		name:   "LDAP's {SSHA}",
		stored: hashes.Stored{Hash: "{SSHA}4sEY0F2EJgLzOmrNMhnyQFRlSROsBqxw"},
		want: hashes.Recipe{
			Function: "sha1", Input: "password + salt", Encoding: "base64", SaltEncoding: "raw", SaltLength: 4,
			Layout: "{SSHA}{key+salt}",
		},
	},
}
