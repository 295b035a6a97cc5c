<?php
// Laravel's hashers. With "verify", as by default today, a wrong prefix throws.
require 'Illuminate/Hashing/autoload.php';

$hashers = [
    'bcrypt' => new Illuminate\Hashing\BcryptHasher(['verify' => true]),
    'argon2id' => new Illuminate\Hashing\Argon2IdHasher(['verify' => true]),
];
echo json_encode(array_map(
    fn($trial) => $hashers[$trial->library]->check($trial->password, $trial->hash),
    json_decode(stream_get_contents(STDIN))
));
